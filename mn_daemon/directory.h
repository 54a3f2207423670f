/*
 * The MESI directory of one MN (the paper's section II-A). cn_daemon/cache/coherence.c is the other
 * side of the protocol.
 *
 * 1. `holders` is exact: a CN is listed from its grant until its eviction or BIRspI arrives. So a
 *    snoop is always answered, unless its CN has died.
 * 2. An owned line has one holder. Memory is up to date for every other line, because an owner
 *    writes back before it answers a snoop. So only a dead CN's owned lines need rebuilding.
 * 3. A line serves one request at a time, in order of arrival, and sends a CN one snoop at a time.
 *    So nobody starves, and an answer need not say which snoop it is for.
 * 4. Writes and evictions never wait, or a snoop that crossed one could never be answered.
 * 5. A request for a line that a dead CN owns stays parked until the line is rebuilt (safeguard
 *    PARK). Serving it sooner would hand out memory's stale bytes.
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
