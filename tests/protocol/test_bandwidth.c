/* The queue at an MN's DRAM, against arithmetic. At 1 GB/s a line takes 64 ns. */
#include "libworker/workload.h"
#include "mn_daemon/dram.h"
#include "tests/protocol/play.h"
#include "tests/support/test.h"

enum {
    LINES = 1024,
    STORED_LINES = 64,
    STORE_ROUNDS = 8,
};

struct figures {
    double time_ns;
    uint64_t bytes;
    uint64_t requests;
    double wait_ns;
    uint64_t dumped_bytes;
    uint64_t restored_lines;
    double recovery_ns;
};

static struct figures measure(void (*script)(struct recxl_worker *), const char *options)
{
    struct outcome outcome = play_run(&(struct play){.options = options, .threads = {script}});
    const json_t *dram = json_object_get(outcome.result, "dram");
    const json_t *recovery = json_array_get(json_object_get(outcome.result, "recoveries"), 0);
    assert_string_equal(result_text(outcome.result, "verdict"), "consistent");
    struct figures figures = {
        .time_ns = result_real(outcome.result, "model_time_ns"),
        .bytes = result_count(dram, "bytes"),
        .requests = result_count(dram, "requests"),
        .wait_ns = result_real(dram, "wait_ns"),
        .dumped_bytes = result_count(json_object_get(outcome.result, "log"), "compressed_bytes"),
        .restored_lines = result_count(recovery, "restored_lines"),
        .recovery_ns = result_real(recovery, "finished_ns") - result_real(recovery, "detected_ns"),
    };
    outcome_free(&outcome);
    return figures;
}

static void load_one_by_one(struct recxl_worker *worker)
{
    for (uint32_t line = 0; line < LINES; line++) {
        recxl_load(worker, RECXL_HEAP_START + line_address(line), WORD_BYTES);
    }
}

static void load_in_bulk(struct recxl_worker *worker)
{
    static uint8_t bytes[LINES * LINE_BYTES];
    recxl_read(worker, RECXL_HEAP_START, bytes, sizeof bytes);
}

static void store_and_rest(struct recxl_worker *worker)
{
    for (uint32_t i = 0; i < STORED_LINES * STORE_ROUNDS; i++) {
        recxl_store(worker, RECXL_HEAP_START + line_address(i % STORED_LINES), 1, i % 251);
    }
    recxl_fence(worker);
    recxl_sleep_until(worker, 200 * PS_PER_US);
}

TEST(a_low_load_waits_for_nothing)
{
    struct figures unlimited = measure(load_one_by_one, "--protocol wb");
    struct figures limited = measure(load_one_by_one, "--protocol wb --set memory.bandwidth=2GB/s");
    assert_true(limited.time_ns == unlimited.time_ns && limited.wait_ns == 0);
    assert_int_equal(limited.requests, LINES);
    assert_int_equal(limited.bytes, LINES * LINE_BYTES);
    assert_int_equal(unlimited.bytes, limited.bytes);
}

TEST(an_access_is_not_done_before_its_bytes_have_moved)
{
    double usual_ns = measure(load_one_by_one, "--protocol wb").time_ns;
    double slow_ns = measure(load_one_by_one, "--protocol wb --set memory.bandwidth=1GB/s").time_ns;
    assert_float_equal((slow_ns - usual_ns) / LINES, 64 - 45, 0.01);
}

static void assert_achieves(const char *options, double limit_gb_per_s)
{
    struct figures figures = measure(load_in_bulk, options);
    double achieved = (double)figures.bytes / figures.time_ns;
    if (achieved > limit_gb_per_s || achieved < 0.98 * limit_gb_per_s) {
        fail_msg("%s: %f GB/s, not just under %f", options, achieved, limit_gb_per_s);
    }
}

TEST(a_high_load_saturates_each_mn_at_the_limit)
{
    struct figures unlimited = measure(load_in_bulk, "--protocol wb");
    assert_true((double)unlimited.bytes / unlimited.time_ns > 20 && unlimited.wait_ns == 0);
    assert_achieves("--set memory.bandwidth=1GB/s", 1);
    assert_achieves("--set memory.bandwidth=3GB/s", 3);
    assert_achieves("--set memory.bandwidth=1GB/s --mns 2", 2);
}

/* All 16 reach the MN within 2 ns, so the n'th waits for n - 1 lines. */
static void load_sixteen(struct recxl_worker *worker)
{
    uint8_t bytes[16 * LINE_BYTES];
    recxl_read(worker, RECXL_HEAP_START, bytes, sizeof bytes);
}

TEST(the_wait_in_the_queue_is_counted)
{
    struct figures figures = measure(load_sixteen, "--set memory.bandwidth=100MB/s");
    assert_float_equal(figures.wait_ns / (double)figures.requests, 7.5 * 640, 10);
}

TEST(a_write_through_store_of_one_byte_occupies_a_whole_line)
{
    struct figures figures = measure(store_and_rest, "--protocol wt --set memory.bandwidth=50MB/s");
    assert_int_equal(figures.bytes, STORED_LINES * (1 + STORE_ROUNDS) * LINE_BYTES);
    assert_true(figures.time_ns > (double)figures.bytes / 0.05);
}

TEST(a_saved_log_is_written_to_dram)
{
    struct figures figures = measure(store_and_rest, "--set log.dump_period=100us");
    assert_true(figures.dumped_bytes > 0);
    assert_int_equal(figures.bytes, line_address(STORED_LINES) + figures.dumped_bytes);
}

TEST(a_recovery_waits_until_the_lines_that_it_restores_are_written)
{
    struct figures unlimited = measure(store_and_rest, "--kill cn0@150us");
    struct figures limited =
        measure(store_and_rest, "--kill cn0@150us --set memory.bandwidth=100MB/s");
    assert_int_equal(limited.restored_lines, STORED_LINES);
    assert_true(limited.recovery_ns > unlimited.recovery_ns + (STORED_LINES - 1) * 640);
}

TEST(deferred_work_takes_only_idle_time_until_it_is_due)
{
    struct port port = {0};
    struct dram dram = {&port, .bytes_per_s = 1000000000};
    dram_defer(&dram, 1000);
    assert_int_equal(dram_serve(&dram, 100, 0), 100 * PS_PER_NS);
    port.now_ps = 400 * PS_PER_NS;
    dram_enqueue_deferred(&dram);
    assert_int_equal(dram_backlog_ps(&dram), 700 * PS_PER_NS);
}

TEST(fractions_of_a_picosecond_add_up)
{
    struct port port = {0};
    struct dram dram = {&port, .bytes_per_s = 1000 * PS_PER_S};
    for (unsigned i = 0; i < 1000; i++) {
        dram_enqueue(&dram, LINE_BYTES);
    }
    assert_int_equal(dram_backlog_ps(&dram), LINE_BYTES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_low_load_waits_for_nothing),
        cmocka_unit_test(an_access_is_not_done_before_its_bytes_have_moved),
        cmocka_unit_test(a_high_load_saturates_each_mn_at_the_limit),
        cmocka_unit_test(the_wait_in_the_queue_is_counted),
        cmocka_unit_test(a_write_through_store_of_one_byte_occupies_a_whole_line),
        cmocka_unit_test(a_saved_log_is_written_to_dram),
        cmocka_unit_test(a_recovery_waits_until_the_lines_that_it_restores_are_written),
        cmocka_unit_test(deferred_work_takes_only_idle_time_until_it_is_due),
        cmocka_unit_test(fractions_of_a_picosecond_add_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
