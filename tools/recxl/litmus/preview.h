/*
 * Chooses the orders that runs are steered through. Most random orders of a test end alike, and
 * some endings need one order in thousands. So each candidate is first played on a flat memory, in
 * about a microsecond, and kept only if it ends in a new way. No previewed state is ever reported.
 */
#pragma once

#include "tools/recxl/litmus/states.h"

struct orders {
    uint64_t *seeds; /* for order_draw; never 0 */
    size_t count;
    size_t capacity;
};

/*
 * Finds 1 to `most` orders. `with_kill` also tells them apart by what has happened when the kill
 * comes. Free `seeds` afterwards.
 */
struct orders orders_choose(const struct litmus_test *test, uint64_t seed, uint64_t most,
                            bool with_kill);
/*
 * The raw values that the order ends with, if every access takes effect at its turn. Returns a hash
 * of how far each thread was at the kill.
 */
uint64_t order_preview(const struct litmus_test *test, uint64_t order_seed, struct state *state);
