/* `ycsb`: the core workload of the Yahoo! Cloud Serving Benchmark, on a store in CXL memory. */
#pragma once

#include "libworker/workload.h"
#include "workloads/ycsb/measurements.h"

extern const struct recxl_workload YCSB_WORKLOAD;

enum {
    MAX_PERCENTILES = 16
};

/* What the properties say. */
struct ycsb_settings {
    uint64_t seed;
    unsigned workers;
    uint64_t ops;       /* of each worker */
    uint64_t extra_ops; /* this many workers do one more */
    uint64_t time_limit_ps;
    double shares[OPERATIONS]; /* they add up to 1 */
    bool read_all_fields;
    bool write_all_fields;
    struct requests requests;
    struct lengths scan_lengths;
    struct table table;
    bool audit;
    double percentiles[MAX_PERCENTILES];
    unsigned percentile_count;
};

/* What a thread needs that is too large for its stack. */
struct ycsb_scratch {
    struct measurements measurements;
    uint8_t record[];
};

/* False, with plan->error set, if the properties ask for what cannot be served. */
bool ycsb_read_settings(struct ycsb_settings *settings, struct recxl_plan *plan);

/* Each takes zeroed scratch. */
void ycsb_run_client(const struct ycsb_settings *settings, struct ycsb_scratch *scratch,
                     struct recxl_worker *worker);
void ycsb_print_results(const struct ycsb_settings *settings, struct ycsb_scratch *scratch,
                        struct recxl_worker *worker);
