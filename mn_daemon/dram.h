/*
 * The queue at an MN's DRAM, which memory.bandwidth limits. The paper gives DRAM only a latency.
 *
 * 1. It decides only when an answer leaves. Memory and the directory change as a message arrives,
 *    so to a CN a long queue is a slow fabric, which the protocol must bear in any case. A snoop
 *    may overtake a grant that waits here, and then waits for that grant at the CN.
 * 2. Accesses are served in order of arrival, and each occupies the DRAM for its bytes over the
 *    bandwidth. That time is part of the latency, so an access to an idle DRAM costs no more.
 * 3. Work that nobody waits for is deferred, and takes only the time in which the DRAM is idle.
 */
#pragma once

#include "libnode/port.h"

struct dram {
    struct port *port;
    uint64_t bytes_per_s; /* 0 for no limit */
    uint64_t free_ps;     /* when the queue will be empty */
    uint64_t deferred_ps;
    uint64_t remainder; /* of the last division by `bytes_per_s`, so that no rounding adds up */
};

/* Queues an access that a CN waits for, and returns the time from now until it is done. */
uint64_t dram_serve(struct dram *dram, uint64_t bytes, uint64_t latency_ps);
/* Queues an access that has no answer of its own. */
void dram_enqueue(struct dram *dram, uint64_t bytes);
void dram_defer(struct dram *dram, uint64_t bytes);
/* Moves what is left of the deferred work into the queue. */
void dram_enqueue_deferred(struct dram *dram);
/* The time from now until the queue is empty. */
uint64_t dram_backlog_ps(struct dram *dram);
