/*
 * core.coalescing=adaptive. Under proactive, a store can take more bytes only while its REPL is
 * held back. A merge saves a commit and a round of messages; a hold in vain costs up
 * to a round trip, and only if the core then waits for that store. So a core holds REPLs back while
 * some of its recent stores would have merged, and lets go at a fence, across which none can.
 */
#pragma once

#include "libnode/config/config.h"

enum {
    /* Holding stays on while one store in this many, plus one, could merge. */
    CREDIT_OF_A_MERGE = 8,
    MAX_CREDIT = 4 * CREDIT_OF_A_MERGE,
};

/* All zeroes is a core that has not stored yet, and holds. */
struct coalescing_history {
    uint32_t stores_in_vain;
};

/* `could_merge`: the youngest store in the buffer is to the same line, held back or not. */
static inline void coalescing_learn(struct coalescing_history *history, bool could_merge)
{
    uint32_t *in_vain = &history->stores_in_vain;
    *in_vain = (uint32_t)(could_merge ? *in_vain - min_u64(*in_vain, CREDIT_OF_A_MERGE)
                                      : min_u64(*in_vain + 1, MAX_CREDIT));
}

static inline bool coalescing_holds(enum coalescing mode, struct coalescing_history history)
{
    return mode == COALESCING_ADAPTIVE ? history.stores_in_vain < MAX_CREDIT
                                       : mode == COALESCING_ON;
}
