/*
 * What each core counts. These counters are too many for every frame, so a CN sends them now and
 * then, as a NOTE_TALLY. docs/result-format.md says what each means.
 */
#pragma once

#include "libnode/config/config.h"
#include "libnode/counters.h"

enum core_counter {
    CORE_INSTRUCTIONS,
    CORE_LOADS,
    CORE_STORES,
    CORE_ATOMICS,
    CORE_STORE_MISSES,
    CORE_FETCHED_AHEAD,
    CORE_FETCHED_AHEAD_USED,

    /* Each load is one of these. */
    CORE_FORWARDED,
    CORE_L1_HITS,
    CORE_L2_HITS,
    CORE_L3_HITS,
    CORE_PEER_HITS,
    CORE_LOAD_MISSES,

    /* Each picosecond is one of these. */
    CORE_RUNNING_PS,
    CORE_LOAD_PS,
    CORE_STORE_BUFFER_PS,
    CORE_FENCE_COHERENCE_PS,
    CORE_FENCE_REPLICATION_PS,
    CORE_LOCK_PS,
    CORE_BARRIER_PS,
    CORE_IDLE_PS,
    CORE_DEAD_PS, /* only the switch counts this */

    CORE_COUNTERS
};

/* A note has its first tally_bytes, which are little-endian. */
struct tally {
    uint64_t node[COUNTERS];
    uint64_t cores[MAX_CORES][CORE_COUNTERS];
};

/* What a tally covers. */
enum tally_span {
    TALLY_WHOLE,       /* the life of the CN's process */
    TALLY_REGIONS,     /* the regions of interest that have ended */
    TALLY_OPEN_REGION, /* the one that has not */
    TALLY_SPANS
};

enum region_edge {
    REGION_BEGINS,
    REGION_ENDS,
    REGION_IS_DROPPED, /* its thread is about to begin it again */
    REGION_EDGES
};

static inline size_t tally_bytes(uint64_t cores)
{
    return (COUNTERS + cores * CORE_COUNTERS) * sizeof(uint64_t);
}

/* Adds `tally` to `sum`, or with a `sign` of -1 takes it away. */
static inline void tally_add(struct tally *sum, const struct tally *tally, uint64_t cores, int sign)
{
    for (unsigned i = 0; i < COUNTERS; i++) {
        sum->node[i] += (uint64_t)sign * tally->node[i];
    }
    for (unsigned core = 0; core < cores; core++) {
        for (unsigned i = 0; i < CORE_COUNTERS; i++) {
            sum->cores[core][i] += (uint64_t)sign * tally->cores[core][i];
        }
    }
}
