/* Model time against arithmetic on the default parameters. */
#include <stdlib.h>

#include "libworker/workload.h"
#include "tests/protocol/play.h"
#include "tests/support/test.h"

#define CYCLE_NS (1 / 2.4)
#define LOOKUPS_NS ((5 + 13 + 36) * CYCLE_NS)
#define RTT_NS 200.0
#define DRAM_NS 45.0
#define PMEM_NS 500.0
#define SRAM_NS 4.0

enum {
    STREAM_LINES = 256,
    STREAM_STORES = 4096,
    BULK_LINES = 16,
};

static void print_ns_each(struct recxl_worker *worker, uint64_t start_ps, unsigned count)
{
    recxl_printf(worker, "%f", (double)(recxl_now_ps(worker) - start_ps) / PS_PER_NS / count);
}

static void load_cold(struct recxl_worker *worker)
{
    recxl_load(worker, RECXL_HEAP_START, WORD_BYTES);
    print_ns_each(worker, 0, 1);
}

static void load_again(struct recxl_worker *worker)
{
    recxl_load(worker, RECXL_HEAP_START, WORD_BYTES);
    uint64_t start_ps = recxl_now_ps(worker);
    recxl_load(worker, RECXL_HEAP_START, WORD_BYTES);
    print_ns_each(worker, start_ps, 1);
}

static void load_in_bulk(struct recxl_worker *worker)
{
    uint8_t bytes[BULK_LINES * LINE_BYTES];
    recxl_read(worker, RECXL_HEAP_START, bytes, sizeof bytes);
    print_ns_each(worker, 0, 1);
}

static uint64_t store_round_the_lines(struct recxl_worker *worker, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        recxl_store(worker, RECXL_HEAP_START + line_address(i % STREAM_LINES), WORD_BYTES, i);
    }
    recxl_fence(worker);
    return recxl_now_ps(worker);
}

static void stream_to_owned_lines(struct recxl_worker *worker)
{
    uint64_t start_ps = store_round_the_lines(worker, STREAM_LINES);
    store_round_the_lines(worker, STREAM_STORES);
    print_ns_each(worker, start_ps, STREAM_STORES);
}

/* Fills each line word by word, or with one write. */
static void fill_lines(struct recxl_worker *worker, size_t store_bytes)
{
    static const uint8_t BYTES[LINE_BYTES];
    uint64_t start_ps = store_round_the_lines(worker, STREAM_LINES);
    for (size_t i = 0; i < STREAM_STORES; i++) {
        recxl_write(worker, RECXL_HEAP_START + i * store_bytes % line_address(STREAM_LINES), BYTES,
                    store_bytes);
    }
    recxl_fence(worker);
    print_ns_each(worker, start_ps, STREAM_STORES);
}

static void fill_by_words(struct recxl_worker *worker)
{
    fill_lines(worker, WORD_BYTES);
}

static void fill_by_lines(struct recxl_worker *worker)
{
    fill_lines(worker, LINE_BYTES);
}

/* Prints how many stores to one cold line enter the buffer before the core has to wait. */
static void count_slots(struct recxl_worker *worker)
{
    unsigned stores = 0;
    for (; recxl_now_ps(worker) < (uint64_t)RTT_NS * PS_PER_NS; stores++) {
        recxl_store(worker, RECXL_HEAP_START, WORD_BYTES, stores);
    }
    recxl_printf(worker, "%u", stores - 1);
}

static void assert_takes(void (*script)(struct recxl_worker *), const char *options,
                         double least_ns, double slack_ns)
{
    struct outcome outcome = play_run(&(struct play){.options = options, .threads = {script}});
    double measured_ns = strtod(buffer_text(&outcome.output), NULL);
    assert_string_equal(result_text(outcome.result, "verdict"), "consistent");
    if (measured_ns < least_ns || measured_ns > least_ns + slack_ns) {
        fail_msg("%s: %f ns, not %f to %f", options, measured_ns, least_ns, least_ns + slack_ns);
    }
    outcome_free(&outcome);
}

/* The slack is for issue slots, and for 16 to 80 bytes on a 160 GB/s wire. */
TEST(a_cold_load_costs_the_round_trip_dram_and_the_lookups)
{
    assert_takes(load_cold, "--protocol wb", RTT_NS + DRAM_NS + LOOKUPS_NS, 1);
    assert_takes(load_cold, "--set fabric.rtt=1us", 1000 + DRAM_NS + LOOKUPS_NS, 1);
    assert_takes(load_cold, "--set cache.l2_size=0 --set cache.l3_size=0",
                 RTT_NS + DRAM_NS + 5 * CYCLE_NS, 1);
    assert_takes(load_cold, "--set fabric.bandwidth=1GB/s", RTT_NS + DRAM_NS + LOOKUPS_NS + 16 + 80,
                 1);
}

TEST(a_hit_costs_its_level)
{
    assert_takes(load_again, "--protocol wb", 0.1, 0.01);
    assert_takes(load_again, "--set cache.l1_size=0", 13 * CYCLE_NS, 0.2);
    assert_takes(load_again, "--set cache.l1_size=0 --set cache.l2_size=0", 36 * CYCLE_NS, 0.2);
}

TEST(a_bulk_load_overlaps_its_lines_up_to_the_load_queue)
{
    double miss_ns = RTT_NS + DRAM_NS + LOOKUPS_NS;
    assert_takes(load_in_bulk, "--protocol wb", miss_ns, BULK_LINES);
    assert_takes(load_in_bulk, "--set core.load_queue=4", miss_ns * BULK_LINES / 4, BULK_LINES);
}

TEST(a_stream_of_stores_costs_what_its_protocol_waits_for)
{
    assert_takes(stream_to_owned_lines, "--protocol wb", CYCLE_NS, 0.01);
    assert_takes(stream_to_owned_lines, "--protocol wt", RTT_NS + PMEM_NS, 1);
    assert_takes(stream_to_owned_lines, "--protocol baseline --replicas 3", RTT_NS + SRAM_NS, 2);
    assert_takes(stream_to_owned_lines, "--protocol parallel --replicas 3", RTT_NS + SRAM_NS, 2);
    /* 72 stores share each round trip. */
    assert_takes(stream_to_owned_lines, "--protocol proactive --replicas 3",
                 (RTT_NS + SRAM_NS) / 72, 0.2);
}

TEST(a_store_that_merges_keeps_its_slot)
{
    assert_takes(count_slots, "--protocol wb", 72, 0);
    assert_takes(count_slots, "--protocol wb --set check.loads=on", 72, 0);
    assert_takes(count_slots, "--protocol proactive --set core.store_buffer=5", 5, 0);
    /* Nine lines share each round trip, or 72 if each is one store. */
    assert_takes(fill_by_words, "--protocol proactive", (RTT_NS + SRAM_NS) / 72, 0.5);
    assert_takes(fill_by_lines, "--protocol proactive --set log.sram_size=1MiB",
                 (RTT_NS + SRAM_NS) / 72, 0.5);
}

TEST(write_through_merges_only_if_told_to)
{
    assert_takes(fill_by_words, "--protocol wt", RTT_NS + PMEM_NS, 1);
    assert_takes(fill_by_lines, "--protocol wt", RTT_NS + PMEM_NS, 2);
    assert_takes(fill_by_words, "--protocol wt --set core.merge_write_through=on",
                 (RTT_NS + PMEM_NS) / LINE_WORDS, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cold_load_costs_the_round_trip_dram_and_the_lookups),
        cmocka_unit_test(a_hit_costs_its_level),
        cmocka_unit_test(a_bulk_load_overlaps_its_lines_up_to_the_load_queue),
        cmocka_unit_test(a_stream_of_stores_costs_what_its_protocol_waits_for),
        cmocka_unit_test(a_store_that_merges_keeps_its_slot),
        cmocka_unit_test(write_through_merges_only_if_told_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
