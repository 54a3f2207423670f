/* `random`: loads and stores at uniform addresses, or a mix of accesses that checks itself. */
#pragma once

#include "libnode/line.h"
#include "libworker/workload.h"
#include "workloads/random/cells.h"

extern const struct recxl_workload RANDOM_WORKLOAD;

/* An operation writes if these bits of its draw are below `write_threshold`. */
#define WRITE_DRAW_MASK ((UINT64_C(1) << 30) - 1)

struct random_workload {
    uint64_t seed;
    uint64_t ops;
    uint64_t write_threshold;
    bool verify;

    /* Without `verify`. */
    recxl_addr base;
    uint64_t words;
    bool flushes;

    /* With it. */
    struct cells cells;
    recxl_addr counters; /* COUNTERS lines */
    recxl_addr tallies;  /* a line for each thread: how many increments it has begun */
    unsigned threads;
};

enum {
    COUNTERS = 2
};

/* A verifying worker's report, made when it returns. */
struct totals {
    uint64_t loads;
    uint64_t stores;
    uint64_t increments;
};

static inline recxl_addr counter_address(const struct random_workload *workload, uint64_t counter)
{
    return workload->counters + counter * LINE_BYTES;
}

static inline recxl_addr tally_address(const struct random_workload *workload, uint64_t thread)
{
    return workload->tallies + thread * LINE_BYTES;
}

void verify_work(const struct random_workload *workload, struct recxl_worker *worker);
void verify_finish(const struct random_workload *workload, struct recxl_worker *worker);
