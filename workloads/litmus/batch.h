/*
 * A batch, and how each of its runs is varied. No barrier separates the runs: each has its own
 * lines and its own span of model time, and every worker derives both from the seed. A worker that
 * is late only changes the interleaving.
 */
#pragma once

#include "libnode/buffer.h"
#include "workloads/litmus/litmus.h"
#include "workloads/litmus/order.h"

struct batch {
    struct litmus_test *test;
    uint64_t seed;
    unsigned cns;
    unsigned cores;
    bool fixed_placement;
    uint64_t step_ps;
    uint64_t run_ps;
    uint64_t first_kill_ps; /* NEVER if no kill has a time */
    uint64_t last_kill_ps;
    recxl_addr base;
    unsigned runs;
    uint64_t orders[LITMUS_MAX_BATCH];
    uint64_t *reports; /* report_words for each core of this CN */
    size_t report_words;
    struct buffer line; /* of output */
};

/* Where a run's threads and locations are. */
struct layout {
    unsigned workers[LITMUS_MAX_THREADS];
    recxl_addr addresses[LITMUS_MAX_LOCATIONS];
};

/* What one thread does in one run, and when. */
struct timetable {
    bool steered;
    uint64_t warm_ps;
    uint64_t reads; /* the locations that it brings into its cache beforehand, a bit each */
    uint64_t dirties;
    uint64_t at_ps[LITMUS_MAX_INSTRUCTIONS];
};

/* The heap that one run takes. */
uint64_t batch_run_bytes(const struct litmus_test *test);
void batch_lay_out(const struct batch *batch, unsigned run, struct layout *layout);
void batch_timetable(const struct batch *batch, unsigned run, unsigned thread,
                     struct timetable *timetable);

static inline recxl_addr layout_address(const struct layout *layout, uint64_t pointer)
{
    return layout->addresses[pointer_location(pointer)] + pointer_offset(pointer);
}
