/* Latencies and outcomes of YCSB's operations: kept by each worker, and merged from reports. */
#pragma once

#include "workloads/ycsb/table.h"

enum operation {
    OP_READ,
    OP_UPDATE,
    OP_INSERT,
    OP_SCAN,
    OP_READ_MODIFY_WRITE,
    OPERATIONS,
};

/* Buckets are 1ns wide up to 128ns, then 64 to each doubling. The last has all from 0.53s on. */
enum {
    BUCKET_BITS = 6,
    LATENCY_BUCKETS = 24 << BUCKET_BITS,
};

struct latency_summary {
    uint64_t count;
    uint64_t sum_ns;
    uint64_t min_ns;
    uint64_t max_ns;
    uint64_t statuses[TABLE_STATUSES];
};

struct run_summary {
    uint64_t start_ps;
    uint64_t end_ps;
    uint64_t operations; /* a read-modify-write is one, though it is measured as three */
    uint64_t repairs;
    struct latency_summary latencies[OPERATIONS];
};

/* It is laid out as a report, which measurements_report packs in place. */
struct measurements {
    struct run_summary summary;
    uint64_t buckets[OPERATIONS * LATENCY_BUCKETS];
};

void measurements_add(struct measurements *measurements, enum operation operation,
                      enum table_status status, uint64_t latency_ps);
/* At most 1/64 above the true value, and never above the maximum. */
uint64_t measurements_percentile_ns(const struct measurements *measurements,
                                    enum operation operation, double percent);

/* Uses the measurements up. */
void measurements_report(struct measurements *measurements, struct recxl_worker *worker);
/* Adds a thread's report to `total`. False if it made none. */
bool measurements_merge(struct measurements *total, const struct recxl_worker *worker,
                        unsigned thread);
