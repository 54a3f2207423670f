/*
 * The MESI directory of one MN.
 *
 * 1. `holders` is exact: a CN is listed from its grant until its eviction or BIRspI arrives.
 * 2. An owned line has one holder. Memory is up to date for every other line.
 * 3. A line serves one request at a time, in order of arrival, and sends a CN one snoop at a time.
 * 4. Writes and evictions never wait, or a snoop that crossed one could never be answered.
 */
#pragma once

#include "libnode/map.h"
#include "mn_daemon/memory.h"

struct request;

struct directory {
    struct port *port;
    const struct config *config;
    struct memory *memory;
    uint64_t members;
    struct map queues; /* line -> its first request */
    struct request *requests;
    size_t request_count;
    size_t request_capacity;
    uint32_t free_request;
};

void directory_init(struct directory *directory, struct port *port, const struct config *config,
                    struct memory *memory);
void directory_free(struct directory *directory);

/* Any coherence message from a CN. */
void directory_receive(struct directory *directory, const struct msg *msg);

/*
 * Stops waiting for CNs that are not `members`, and serves no more of their requests. A line that
 * one of them still owns stays parked, until it is disowned and this is called again.
 */
void directory_set_members(struct directory *directory, uint64_t members);
void directory_explain(struct directory *directory);
