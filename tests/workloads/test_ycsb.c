#include "libnode/line.h"
#include "tests/workloads/rig.h"
#include "workloads/ycsb/ycsb.h"

#define YCSB (&YCSB_WORKLOAD)
#define ONLY(operation) "-p readproportion=0 -p updateproportion=0 -p " operation "proportion=1"
#define CONTENDED                                                                           \
    "--cores 1 --ops 30 -p recordcount=4 -p readproportion=0.4 -p updateproportion=0.5 -p " \
    "insertproportion=0.1 -p requestdistribution=latest -p writeallfields=true"

/* The output with each line's value cut off. */
static void assert_labels(const char *output, const char *expected)
{
    struct buffer labels = {0};
    for (const char *end; (end = strchr(output, '\n')) != NULL; output = end + 1) {
        const char *value = memrchr(output, ' ', (size_t)(end - output));
        assert_int_equal(strspn(value, " 0123456789."), end - value);
        buffer_printf(&labels, "%.*s\n", (int)(value - output), output);
    }
    assert_string_equal(buffer_text(&labels), expected);
    buffer_free(&labels);
}

TEST(results_are_in_ycsbs_text_format)
{
    assert_labels(passed(run(YCSB, ONLY("read") " -p hdrhistogram.percentiles=1,50,99.9")).output,
                  "[OVERALL], RunTime(ms),\n"
                  "[OVERALL], Throughput(ops/sec),\n"
                  "[READ], Operations,\n"
                  "[READ], AverageLatency(us),\n"
                  "[READ], MinLatency(us),\n"
                  "[READ], MaxLatency(us),\n"
                  "[READ], 1stPercentileLatency(us),\n"
                  "[READ], 50thPercentileLatency(us),\n"
                  "[READ], 99.9PercentileLatency(us),\n"
                  "[READ], Return=OK,\n");
}

TEST(times_are_model_time)
{
    struct outcome outcome = passed(run(YCSB, "-p threads=1 -p operationcount=100"));
    double run_ms = number_after(outcome.output, "RunTime(ms), ");
    double model_ns = json_number_value(json_object_get(outcome.status, "model_time_ns"));
    assert_float_equal(run_ms * 1e6, model_ns, 1);
    assert_float_equal(number_after(outcome.output, "(ops/sec), ") * run_ms / 1000, 100, 0.01);
}

TEST(the_defaults_are_ycsbs_and_the_count_is_shared_out_exactly)
{
    const char *output = passed(run(YCSB, "-p operationcount=2003")).output;
    double updates = number_after(output, "[UPDATE], Return=OK, ");
    assert_in_range(updates, 70, 130);
    assert_int_equal(number_after(output, "[READ], Return=OK, ") + updates, 2003);
    assert_contains(output, "[READ], 95thPercentileLatency(us), ");
    assert_contains(output, "[READ], 99thPercentileLatency(us), ");
}

TEST(loading_is_untimed)
{
    struct outcome outcome = passed(run(YCSB, ONLY("read") " -p operationcount=1"));
    assert_int_equal(count_of(outcome, "counters", "commits"), 0);
    assert_int_equal(count_of(outcome, "messages", "MemRd"), 1024 / LINE_BYTES);
}

TEST(a_scan_reads_its_length_in_records)
{
    struct outcome outcome = run(YCSB, ONLY("scan") " -p operationcount=1 -p minscanlength=7 -p "
                                                    "maxscanlength=7 -p insertcount=1");
    assert_int_equal(count_of(passed(outcome), "messages", "MemRd"), 7 * 1024 / LINE_BYTES);
}

TEST(inserts_past_the_room_are_errors_that_name_the_remedy)
{
    const char *output =
        passed(run(YCSB, ONLY("insert") " -p operationcount=50 -p recxl.insertroom=20")).output;
    assert_contains(output, "[INSERT], Return=OK, 20\n[INSERT], Return=ERROR, 30\n");
    assert_contains(output, "raise recxl.insertroom");
}

TEST(reads_that_chase_unfinished_inserts_still_find_a_record)
{
    struct outcome outcome = run(YCSB, "-p recordcount=1 -p insertproportion=1 -p "
                                       "requestdistribution=exponential -p exponential.frac=0.01");
    assert_int_equal(number_after(passed(outcome).output, "[READ], Return=OK, "),
                     number_after(outcome.output, "[READ], Operations, "));
}

TEST(fields_of_any_length_read_back)
{
    static const char *const KINDS[] = {"constant", "uniform", "zipfian"};
    for (unsigned i = 0; i < 12; i++) {
        struct outcome outcome = run(YCSB,
                                     CONTENDED " -p fieldlength=%u -p fieldlengthdistribution=%s "
                                               "-p readallfields=%d -p writeallfields=%d",
                                     1 + i * i, KINDS[i % 3], i % 2 == 0, i % 4 < 2);
        assert_true(number_after(passed(outcome).output, "[READ], Return=OK, ") > 0);
    }
}

TEST(a_survivor_finishes_the_write_of_a_dead_worker)
{
    double repaired = 0;
    for (unsigned ns = 0; ns < 20000; ns += 400) {
        const char *output = passed(run(YCSB, CONTENDED " --kill cn1@%uns", ns)).output;
        assert_contains(output, "[RECXL], DeadWorkers(operations not counted), 1\n");
        repaired += number_after(output, "RepairedRecords, ");
    }
    assert_true(repaired > 0);
}

TEST(the_checks_fail_under_write_back_with_a_kill)
{
    struct outcome outcome = run(YCSB, "-p recordcount=100 -p updateproportion=1 -p "
                                       "readallfields=false --protocol wb --kill cn1@20us");
    assert_contains(with_verdict("violation", outcome).reasons, "has a torn or stale field");
}

static const char *ycsb_refuses(const char *options)
{
    return refusal(prepare(YCSB, "%s", options));
}

TEST(what_cannot_be_served_is_refused_by_its_key)
{
    static const char *const SETTINGS[] = {
        "workload=site.ycsb.workloads.TimeSeriesWorkload",
        "deleteproportion=0.1",
        "readproportion=-1",
        "requestdistribution=gaussian",
        "fieldlengthdistribution=histogram",
        "recordcount=0",
        "recordcount=3000000",
        "fieldcount=70000",
        "fieldlength=2000000",
        "minscanlength=1001",
        "insertstart=1000",
        "operationcount=0",
        "dotransactions=false",
        "hdrhistogram.percentiles=95,101",
    };
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++) {
        assert_contains(refusal(prepare(YCSB, "-p %s", SETTINGS[i])), SETTINGS[i]);
    }
    assert_contains(ycsb_refuses("-p readproportion=0 -p updateproportion=0"), "proportion is 0");
    assert_contains(ycsb_refuses(ONLY("insert") " -p operationcount=3000000"),
                    "insertproportion=1");
}

TEST(only_keys_that_ycsb_lacks_are_warned_of)
{
    struct outcome outcome = prepare(YCSB, "-p table=t -p histogram.buckets=9 -p "
                                           "deleteproportion=0 -p recordCount=5");
    assert_string_equal(with_verdict("accepted", outcome).warnings,
                        "deleteproportion=0 (-p): unknown to ycsb and ignored\n"
                        "recordCount=5 (-p): unknown to ycsb and ignored; did you mean "
                        "recordcount?\n");
}

TEST(a_run_that_only_model_seconds_limit_is_warned_of)
{
    assert_contains(prepare(YCSB, "-p maxexecutiontime=60 -p operationcount=0").warnings,
                    "maxexecutiontime=60 (-p): this is the run's only limit");
    assert_string_equal(prepare(YCSB, "-p maxexecutiontime=60").warnings, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(results_are_in_ycsbs_text_format),
        RIG_TEST(times_are_model_time),
        RIG_TEST(the_defaults_are_ycsbs_and_the_count_is_shared_out_exactly),
        RIG_TEST(loading_is_untimed),
        RIG_TEST(a_scan_reads_its_length_in_records),
        RIG_TEST(inserts_past_the_room_are_errors_that_name_the_remedy),
        RIG_TEST(reads_that_chase_unfinished_inserts_still_find_a_record),
        RIG_TEST(fields_of_any_length_read_back),
        RIG_TEST(a_survivor_finishes_the_write_of_a_dead_worker),
        RIG_TEST(the_checks_fail_under_write_back_with_a_kill),
        RIG_TEST(what_cannot_be_served_is_refused_by_its_key),
        RIG_TEST(only_keys_that_ycsb_lacks_are_warned_of),
        RIG_TEST(a_run_that_only_model_seconds_limit_is_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
