/* The parts of result.json that reports draw. */
#include "switch_daemon/stats/history.h"
#include "tests/process/runs.h"

static const json_t *run_random(const char *options)
{
    expect(0, "recxl run --workload random --engine inproc --cores 2 --out run %s", options);
    return result_in("run");
}

static const json_t *first_recovery(const char *options)
{
    return json_array_get(json_object_get(run_random(options), "recoveries"), 0);
}

TEST(the_log_fill_is_bounded_and_keeps_its_peak)
{
    const json_t *result =
        run_random("--ops 3000 --set log.dump_period=100us --set log.gzip_level=1");
    const json_t *fill = json_object_get(result, "log_fill");
    const json_t *peaks = json_object_get(fill, "peak_bytes");
    uint64_t highest = 0;
    uint64_t last = 0;
    size_t falls = 0;
    for (size_t i = 0; i < json_array_size(peaks); i++) {
        uint64_t bytes = (uint64_t)json_integer_value(json_array_get(peaks, i));
        highest = max_u64(highest, bytes);
        falls += bytes < last / 2;
        last = bytes;
    }
    assert_true(result_real(fill, "interval_ns") > 1000);
    assert_in_range(json_array_size(peaks), FILL_INTERVALS / 2, FILL_INTERVALS);
    assert_int_equal(falls, (uint64_t)result_real(result, "model_time_ns") / 100000);
    uint64_t peak = result_count(json_object_get(result, "log"), "peak_dram_bytes");
    assert_in_range(highest, peak * 99 / 100, peak);
}

TEST(the_kinds_of_traffic_add_up)
{
    const json_t *result = run_random("--ops 200 --kill cn1@10us");
    uint64_t sum = 0;
    const char *kind;
    const json_t *bytes;
    json_object_foreach (json_object_get(result, "traffic_bytes"), kind, bytes) {
        assert_true(json_integer_value(bytes) > 0);
        sum += (uint64_t)json_integer_value(bytes);
    }
    assert_int_equal(sum, result_count(result, "message_bytes"));
}

TEST(the_steps_fill_the_recovery)
{
    const json_t *recovery = first_recovery("--ops 200 --kill cn1@10us");
    uint64_t reached_ps = result_time_ps(recovery, "detected_ns");
    size_t i;
    const json_t *step;
    json_array_foreach (json_object_get(recovery, "steps"), i, step) {
        assert_int_equal(result_time_ps(step, "start_ns"), reached_ps);
        reached_ps = result_time_ps(step, "end_ns");
    }
    assert_int_equal(reached_ps, result_time_ps(recovery, "finished_ns"));
    assert_in_range(result_count(recovery, "dirty_lines"), 1,
                    result_count(recovery, "owned_lines") - 1);
    assert_int_equal(result_count(recovery, "dirty_lines"),
                     result_count(recovery, "restored_lines"));
}

TEST(a_reader_leaves_no_dirty_line)
{
    const json_t *recovery = first_recovery("--ops 100 -p writes=0 --kill cn1@10us");
    assert_true(result_count(recovery, "owned_lines") > 0);
    assert_int_equal(result_count(recovery, "dirty_lines"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(the_log_fill_is_bounded_and_keeps_its_peak),
        PROCESS_TEST(the_kinds_of_traffic_add_up),
        PROCESS_TEST(the_steps_fill_the_recovery),
        PROCESS_TEST(a_reader_leaves_no_dirty_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
