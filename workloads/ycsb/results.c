/* The end of a run: merges the workers' reports, audits the table, and prints YCSB's text. */
#include <inttypes.h>

#include "libnode/model_time.h"
#include "workloads/ycsb/ycsb.h"

static const char *const OPERATION_NAMES[OPERATIONS] = {
    "READ", "UPDATE", "INSERT", "SCAN", "READ-MODIFY-WRITE",
};

static const char *const STATUS_NAMES[TABLE_STATUSES] = {
    [TABLE_OK] = "OK",
    [TABLE_NOT_FOUND] = "NOT_FOUND",
    [TABLE_FULL] = "ERROR",
    [TABLE_CORRUPT] = "UNEXPECTED_STATE",
};

static double in_us(uint64_t time_ns)
{
    return (double)time_ns / 1000;
}

/* YCSB writes 1st, 95th and 11th, but 99.9 bare. */
static const char *ordinal_suffix(double percentile)
{
    static const char *const suffixes[] = {"th", "st", "nd", "rd"};
    unsigned whole = (unsigned)percentile;
    if (whole != percentile) {
        return "";
    }
    return whole % 10 > 3 || whole / 10 == 1 ? "th" : suffixes[whole % 10];
}

static void print_operation(const struct ycsb_settings *settings, const struct measurements *total,
                            enum operation operation, struct recxl_worker *worker)
{
    const struct latency_summary *summary = &total->summary.latencies[operation];
    const char *name = OPERATION_NAMES[operation];
    recxl_printf(worker, "[%s], Operations, %" PRIu64 "\n", name, summary->count);
    recxl_printf(worker, "[%s], AverageLatency(us), %.3f\n", name,
                 in_us(summary->sum_ns) / (double)summary->count);
    recxl_printf(worker, "[%s], MinLatency(us), %.3f\n", name, in_us(summary->min_ns));
    recxl_printf(worker, "[%s], MaxLatency(us), %.3f\n", name, in_us(summary->max_ns));
    for (unsigned i = 0; i < settings->percentile_count; i++) {
        double percentile = settings->percentiles[i];
        recxl_printf(worker, "[%s], %g%sPercentileLatency(us), %.3f\n", name, percentile,
                     ordinal_suffix(percentile),
                     in_us(measurements_percentile_ns(total, operation, percentile)));
    }
    /* A read-modify-write's outcome is under its read and its update. */
    for (unsigned status = 0; status < TABLE_STATUSES; status++) {
        if (summary->statuses[status] != 0 && operation != OP_READ_MODIFY_WRITE) {
            recxl_printf(worker, "[%s], Return=%s, %" PRIu64 "\n", name, STATUS_NAMES[status],
                         summary->statuses[status]);
        }
    }
}

static void print_overall(const struct run_summary *summary, struct recxl_worker *worker)
{
    double time_ps = (double)(summary->end_ps - summary->start_ps);
    recxl_printf(worker, "[OVERALL], RunTime(ms), %.6f\n[OVERALL], Throughput(ops/sec), %.1f\n",
                 time_ps / (double)PS_PER_MS,
                 time_ps == 0 ? 0 : (double)summary->operations * (double)PS_PER_S / time_ps);
}

/* The dead may have added any number of writes, but can take none away. */
static void check_count(struct recxl_worker *worker, const char *what, uint64_t found,
                        uint64_t reported, bool any_dead)
{
    if (found < reported || (found > reported && !any_dead)) {
        recxl_check_failed(worker, "ycsb: the table holds %" PRIu64 " %s, and workers did %" PRIu64,
                           found, what, reported);
    }
}

static void audit_table(struct table_client *client, const struct run_summary *summary,
                        bool any_dead)
{
    uint64_t inserts = 0;
    uint64_t updates = 0;
    uint64_t keys = table_keys(client);
    for (uint64_t key = 0; key < keys; key++) {
        uint64_t version = table_audit(client, key);
        inserts += version != 0 && key >= client->table->loaded ? 1 : 0;
        updates += version != 0 ? version - 1 : 0;
    }
    check_count(client->worker, "inserts", inserts,
                summary->latencies[OP_INSERT].statuses[TABLE_OK], any_dead);
    check_count(client->worker, "updates", updates,
                summary->latencies[OP_UPDATE].statuses[TABLE_OK], any_dead);
}

void ycsb_print_results(const struct ycsb_settings *settings, struct ycsb_scratch *scratch,
                        struct recxl_worker *worker)
{
    struct measurements *total = &scratch->measurements;
    unsigned dead_workers = 0;
    for (unsigned thread = 0; thread < settings->workers; thread++) {
        dead_workers += measurements_merge(total, worker, thread) ? 0 : 1;
    }
    struct table_client client = {
        .table = &settings->table, .worker = worker, .record = scratch->record};
    if (settings->audit) {
        audit_table(&client, &total->summary, dead_workers > 0);
    }

    print_overall(&total->summary, worker);
    for (unsigned operation = 0; operation < OPERATIONS; operation++) {
        if (total->summary.latencies[operation].count != 0) {
            print_operation(settings, total, operation, worker);
        }
    }
    if (dead_workers > 0) {
        recxl_printf(worker,
                     "[RECXL], DeadWorkers(operations not counted), %u\n"
                     "[RECXL], RepairedRecords, %" PRIu64 "\n",
                     dead_workers, total->summary.repairs + client.repairs);
    }
    if (total->summary.latencies[OP_INSERT].statuses[TABLE_FULL] != 0) {
        recxl_printf(worker, "[RECXL], TableFullAtRecords(raise recxl.insertroom), %" PRIu64 "\n",
                     settings->table.capacity);
    }
}
