#include "tests/workloads/rig.h"
#include "workloads/random/random.h"

#define RANDOM (&RANDOM_WORKLOAD)
#define VERIFIED "-p verify=on -p footprint=4KiB --cores 2 --ops 600"

static uint64_t stores_of(const char *writes)
{
    struct outcome outcome =
        passed(run(RANDOM, "--ops 250 --protocol wb --set core.coalescing=off -p %s", writes));
    assert_int_equal(count_of(outcome, NULL, "accesses"), 16 * 250);
    return count_of(outcome, "counters", "commits");
}

TEST(an_operation_is_one_access_and_writes_as_often_as_asked)
{
    assert_int_equal(stores_of("writes=0"), 0);
    assert_in_range(stores_of("writes=0.25"), 900, 1100);
    assert_int_equal(stores_of("writes=1"), 4000);
}

TEST(addresses_cover_the_footprint_and_no_more)
{
    struct outcome outcome = passed(run(RANDOM, "-p threads=1 -p writes=0 -p footprint=8KiB"));
    assert_int_equal(count_of(outcome, "messages", "MemRd"), 8192 / LINE_BYTES);
}

TEST(each_byte_is_in_one_cell_which_its_writer_reaches_in_turn)
{
    for (unsigned writers = 1; writers <= 9; writers++) {
        struct cells cells = {.base = RECXL_HEAP_START, .rows = 3, .writers = writers};
        recxl_addr address = cells.base;
        while (address < cells.base + cells_bytes(&cells)) {
            struct cell cell = cell_around(&cells, address);
            assert_int_equal(cell.address, address);
            assert_int_equal(cell_in_turn(&cells, cell.writer, cell.turn).address, address);
            assert_int_equal(cell_around(&cells, address + cell.size - 1).address, address);
            address += cell.size;
        }
        assert_int_equal(address, cells.base + cells_bytes(&cells));
    }
}

TEST(loads_check_out_under_every_protocol_with_jitter_and_a_kill)
{
    static const char *const PROTOCOLS[] = {"wt", "baseline", "parallel", "proactive"};
    for (unsigned seed = 0; seed < 12; seed++) {
        struct outcome outcome = run(
            RANDOM, VERIFIED " --protocol %s --seed %u --set fabric.jitter=200ns --kill cn%u@%uus",
            PROTOCOLS[seed % COUNT_OF(PROTOCOLS)], seed, seed % 3, 5 + 4 * seed);
        assert_contains(passed(outcome).output, "random: 6 workers finished ");
        assert_contains(outcome.output, "final memory is as expected");
    }
}

TEST(the_workers_of_a_rejoined_cn_are_checked_too)
{
    struct outcome outcome = run(RANDOM, VERIFIED " --kill cn1@10us --restart cn1@30us");
    assert_contains(passed(outcome).output, "random: 8 workers finished ");
}

TEST(the_checks_fail_under_write_back_only_with_a_kill)
{
    passed(run(RANDOM, VERIFIED " --protocol wb"));
    struct outcome outcome = run(RANDOM, VERIFIED " --protocol wb --kill cn1@40us");
    assert_contains(with_verdict("violation", outcome).reasons, "where thread ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(an_operation_is_one_access_and_writes_as_often_as_asked),
        RIG_TEST(addresses_cover_the_footprint_and_no_more),
        RIG_TEST(each_byte_is_in_one_cell_which_its_writer_reaches_in_turn),
        RIG_TEST(loads_check_out_under_every_protocol_with_jitter_and_a_kill),
        RIG_TEST(the_workers_of_a_rejoined_cn_are_checked_too),
        RIG_TEST(the_checks_fail_under_write_back_only_with_a_kill),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
