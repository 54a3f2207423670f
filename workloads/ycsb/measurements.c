#include "workloads/ycsb/measurements.h"

#include <math.h>

#include "libnode/base.h"
#include "libnode/model_time.h"

_Static_assert(sizeof(struct measurements) <= RECXL_MAX_REPORT, "a full report must fit");

/* A report lists only the buckets in use: each is a word with its index above its count. */
enum {
    COUNT_BITS = 48
};

static unsigned bucket_of(uint64_t latency_ns)
{
    unsigned top_bit = 63 - (unsigned)__builtin_clzll(latency_ns | bit(BUCKET_BITS));
    unsigned shift = top_bit - BUCKET_BITS;
    return (unsigned)min_u64(((uint64_t)shift << BUCKET_BITS) + (latency_ns >> shift),
                             LATENCY_BUCKETS - 1);
}

static uint64_t bucket_top_ns(unsigned bucket)
{
    unsigned shift = (unsigned)max_u64(bucket >> BUCKET_BITS, 1) - 1;
    return ((uint64_t)(bucket - (shift << BUCKET_BITS) + 1) << shift) - 1;
}

static void merge_latencies(struct latency_summary *total, const struct latency_summary *part)
{
    if (part->count == 0) {
        return;
    }
    total->min_ns = total->count == 0 ? part->min_ns : min_u64(total->min_ns, part->min_ns);
    total->max_ns = max_u64(total->max_ns, part->max_ns);
    total->count += part->count;
    total->sum_ns += part->sum_ns;
    for (unsigned status = 0; status < TABLE_STATUSES; status++) {
        total->statuses[status] += part->statuses[status];
    }
}

void measurements_add(struct measurements *measurements, enum operation operation,
                      enum table_status status, uint64_t latency_ps)
{
    uint64_t ns = (latency_ps + PS_PER_NS / 2) / PS_PER_NS;
    struct latency_summary one = {.count = 1, .sum_ns = ns, .min_ns = ns, .max_ns = ns};
    one.statuses[status] = 1;
    merge_latencies(&measurements->summary.latencies[operation], &one);
    measurements->buckets[operation * LATENCY_BUCKETS + bucket_of(ns)]++;
}

uint64_t measurements_percentile_ns(const struct measurements *measurements,
                                    enum operation operation, double percent)
{
    const struct latency_summary *summary = &measurements->summary.latencies[operation];
    uint64_t rank = max_u64((uint64_t)ceil((double)summary->count * percent / 100), 1);
    uint64_t seen = 0;
    for (unsigned bucket = 0; bucket < LATENCY_BUCKETS - 1; bucket++) {
        seen += measurements->buckets[operation * LATENCY_BUCKETS + bucket];
        if (seen >= rank) {
            return min_u64(bucket_top_ns(bucket), summary->max_ns);
        }
    }
    return summary->max_ns;
}

void measurements_report(struct measurements *measurements, struct recxl_worker *worker)
{
    size_t used = 0;
    for (uint64_t bucket = 0; bucket < COUNT_OF(measurements->buckets); bucket++) {
        if (measurements->buckets[bucket] != 0) {
            measurements->buckets[used++] = bucket << COUNT_BITS | measurements->buckets[bucket];
        }
    }
    recxl_report(worker, measurements,
                 offsetof(struct measurements, buckets) + used * sizeof(uint64_t));
}

static void merge_summaries(struct run_summary *total, const struct run_summary *part)
{
    if (part->operations == 0) {
        return;
    }
    bool first = total->operations == 0;
    total->start_ps = first ? part->start_ps : min_u64(total->start_ps, part->start_ps);
    total->end_ps = max_u64(total->end_ps, part->end_ps);
    total->operations += part->operations;
    total->repairs += part->repairs;
    for (unsigned operation = 0; operation < OPERATIONS; operation++) {
        merge_latencies(&total->latencies[operation], &part->latencies[operation]);
    }
}

bool measurements_merge(struct measurements *total, const struct recxl_worker *worker,
                        unsigned thread)
{
    size_t size = 0;
    const struct run_summary *summary = recxl_report_of(worker, thread, &size);
    if (summary == NULL || size < sizeof *summary) {
        return false;
    }
    merge_summaries(&total->summary, summary);
    const uint64_t *words = (const uint64_t *)(summary + 1);
    for (size_t i = 0; i < (size - sizeof *summary) / sizeof *words; i++) {
        uint64_t bucket = min_u64(words[i] >> COUNT_BITS, COUNT_OF(total->buckets) - 1);
        total->buckets[bucket] += words[i] & low_bits(COUNT_BITS);
    }
    return true;
}
