/* What flushes save, what they cost, and what waits for them. */
#include <inttypes.h>
#include <stdlib.h>

#include "libworker/workload.h"
#include "tests/protocol/play.h"
#include "tests/support/test.h"

#define X RECXL_HEAP_START
#define Y (X + LINE_BYTES)
#define US (1000 * PS_PER_NS)

enum {
    TRIP_NS = 245, /* the fabric's round trip, and DRAM */
    SLACK_NS = 60, /* the caches' look-ups */
    LINES = 8,
};

static enum recxl_flush kind;

static uint64_t dirty_lines(struct recxl_worker *worker)
{
    for (unsigned i = 0; i < LINES; i++) {
        recxl_store(worker, X + line_address(i), WORD_BYTES, 1);
    }
    recxl_fence(worker);
    return recxl_now_ps(worker);
}

static void print_ns_since(struct recxl_worker *worker, uint64_t start_ps)
{
    recxl_printf(worker, "%" PRIu64, (recxl_now_ps(worker) - start_ps) / PS_PER_NS);
}

static void flush_lines(struct recxl_worker *worker)
{
    uint64_t start_ps = dirty_lines(worker);
    for (unsigned i = 0; i < LINES; i++) {
        recxl_flush(worker, X + line_address(i), kind);
    }
    recxl_fence(worker);
    print_ns_since(worker, start_ps);
}

static void load_after_flush(struct recxl_worker *worker)
{
    dirty_lines(worker);
    recxl_flush(worker, X, kind);
    recxl_fence(worker);
    uint64_t start_ps = recxl_now_ps(worker);
    recxl_load(worker, X, WORD_BYTES);
    print_ns_since(worker, start_ps);
}

static void load_after_store_fence(struct recxl_worker *worker)
{
    uint64_t start_ps = dirty_lines(worker);
    recxl_flush(worker, X, RECXL_CLWB);
    recxl_store_fence(worker);
    recxl_load(worker, Y, WORD_BYTES);
    print_ns_since(worker, start_ps);
}

static void stream_words(struct recxl_worker *worker)
{
    for (uint64_t i = 0; i < (uint64_t)LINES * LINE_WORDS; i++) {
        recxl_stream(worker, X + i * WORD_BYTES, &i, WORD_BYTES);
    }
    recxl_fence(worker);
    print_ns_since(worker, 0);
}

static void assert_trips(void (*script)(struct recxl_worker *), const char *options, uint64_t trips)
{
    struct outcome outcome = play_run(&(struct play){.options = options, .threads = {script}});
    assert_string_equal(result_text(outcome.result, "verdict"), "consistent");
    assert_in_range(strtoul(buffer_text(&outcome.output), NULL, 10), trips * TRIP_NS,
                    trips * TRIP_NS + max_u64(trips, 1) * SLACK_NS);
    outcome_free(&outcome);
}

TEST(clwb_and_clflushopt_overlap_and_clflush_does_not)
{
    for (kind = RECXL_CLWB; kind <= RECXL_CLFLUSH; kind++) {
        assert_trips(flush_lines, "--protocol wb", kind == RECXL_CLFLUSH ? LINES : 1);
        assert_trips(flush_lines, "--protocol proactive", kind == RECXL_CLFLUSH ? LINES : 1);
        assert_trips(flush_lines, "--protocol wt", 0);
    }
}

TEST(only_clwb_keeps_the_line)
{
    for (kind = RECXL_CLWB; kind <= RECXL_CLFLUSH; kind++) {
        assert_trips(load_after_flush, "--protocol wb", kind != RECXL_CLWB);
    }
}

TEST(a_load_passes_a_store_fence)
{
    assert_trips(load_after_store_fence, "--protocol wb", 0);
}

TEST(non_temporal_stores_to_a_line_are_written_back_together)
{
    assert_trips(stream_words, "--protocol wb", 2);
}

static void write_x(struct recxl_worker *worker)
{
    recxl_store(worker, X, WORD_BYTES, 1);
}

static void flush_x_later(struct recxl_worker *worker)
{
    recxl_sleep_until(worker, US);
    recxl_flush(worker, X, kind);
}

static void show_x(struct recxl_worker *worker)
{
    recxl_printf(worker, "%" PRIx64, recxl_load(worker, X, WORD_BYTES));
}

TEST(a_flush_saves_a_line_that_another_cn_holds_dirty)
{
    for (kind = RECXL_CLWB; kind <= RECXL_CLFLUSH; kind++) {
        struct outcome outcome = play_run(&(struct play){
            "--protocol wb --kill cn1@3us", {flush_x_later, write_x}, show_x, 20, {0}});
        assert_string_equal(result_text(outcome.result, "verdict"), "consistent");
        assert_string_equal(buffer_text(&outcome.output), "1");
        outcome_free(&outcome);
    }
}

static void publish_y_after_x(struct recxl_worker *worker)
{
    dirty_lines(worker);
    recxl_flush(worker, X, RECXL_CLWB);
    recxl_store_fence(worker);
    recxl_store(worker, Y, WORD_BYTES, 2);
}

static void await_y(struct recxl_worker *worker)
{
    for (uint64_t seen; (seen = recxl_load(worker, Y, WORD_BYTES)) != 2;) {
        recxl_wait(worker, Y, WORD_BYTES, seen, "Y");
    }
    print_ns_since(worker, 0);
}

TEST(a_store_does_not_pass_a_store_fence)
{
    struct outcome outcome = play_run(&(struct play){"--protocol wb",
                                                     {await_y, publish_y_after_x},
                                                     .hold = {MSG_MEM_WR, 1, 100000, 5000, false}});
    assert_in_range(strtoul(buffer_text(&outcome.output), NULL, 10), 10000, 12000); /* X, then Y */
    outcome_free(&outcome);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clwb_and_clflushopt_overlap_and_clflush_does_not),
        cmocka_unit_test(only_clwb_keeps_the_line),
        cmocka_unit_test(a_load_passes_a_store_fence),
        cmocka_unit_test(non_temporal_stores_to_a_line_are_written_back_together),
        cmocka_unit_test(a_flush_saves_a_line_that_another_cn_holds_dirty),
        cmocka_unit_test(a_store_does_not_pass_a_store_fence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
