/* How a workload's parameters are read, and how its heap is laid out. */
#include "libworker/heap.h"
#include "tests/workloads/rig.h"
#include "workloads/ledger/ledger.h"
#include "workloads/random/random.h"

static const char *random_refuses(const char *options)
{
    return refusal(prepare(&RANDOM_WORKLOAD, "%s", options));
}

static const char *random_warns(const char *options)
{
    return with_verdict("accepted", prepare(&RANDOM_WORKLOAD, "%s", options)).warnings;
}

TEST(a_bad_value_is_refused_with_its_key_and_origin)
{
    assert_string_equal(random_refuses("-p writes=1.5"), "writes=1.5 (-p): must be from 0 to 1");
    assert_contains(random_refuses("-p writes=half"), "writes=half (-p): ");
    assert_contains(random_refuses("-p footprint=4ns"), "footprint=4ns (-p): ");
    assert_contains(random_refuses("-p footprint=4B"), "must be at least 8B");
    assert_contains(random_refuses("-p verify=maybe"), "verify=maybe (-p): ");
    assert_contains(random_refuses("-p threads=0"), "threads=0 (-p): must be at least 1");
    assert_contains(refusal(prepare(&LEDGER_WORKLOAD, "-p accounts=1")), "must be at least 2");
}

TEST(an_unknown_key_is_a_warning)
{
    assert_string_equal(random_warns("-p writes=1 -p verify=on"), "");
    assert_string_equal(random_warns("-p colour=red"),
                        "colour=red (-p): unknown to random and ignored\n");
    assert_contains(random_warns("-p Footprint=1MiB"), "did you mean footprint?");
    assert_contains(random_warns("-p wirtes=1"), "did you mean writes?");
}

TEST(more_threads_than_cores_is_a_warning)
{
    struct outcome outcome = passed(run(&RANDOM_WORKLOAD, "--cores 1 --ops 10 -p threads=9"));
    assert_contains(outcome.warnings, "threads=9 (-p): running 4 workers");
    assert_int_equal(count_of(outcome, NULL, "accesses"), 4 * 10);
}

TEST(what_does_not_fit_the_heap_is_blamed_on_its_key)
{
    assert_contains(random_refuses("-p footprint=65GiB"), "footprint=65GiB (-p): needs 65");
    assert_contains(random_refuses("--set memory.size=64KiB"), "footprint (not set): needs 256");
}

TEST(the_heap_hands_out_whole_lines_up_to_its_limit)
{
    struct recxl_plan plan = {.heap_end = RECXL_HEAP_START, .heap_limit = RECXL_HEAP_START + 192};
    struct recxl_params params = {.plan = &plan};
    assert_int_equal(recxl_heap_alloc(&params, "a", 5, 13), RECXL_HEAP_START);
    assert_int_equal(recxl_heap_alloc(&params, "b", 1, 64), RECXL_HEAP_START + 128);
    assert_true(recxl_params_ok(&params));
    assert_int_equal(recxl_heap_alloc(&params, "c", bit(32), bit(32)), 0);
    assert_int_equal(recxl_heap_alloc(&params, "d", 1, 1), 0);
    assert_contains(plan.error, "c (not set): needs over ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_bad_value_is_refused_with_its_key_and_origin),
        RIG_TEST(an_unknown_key_is_a_warning),
        RIG_TEST(more_threads_than_cores_is_a_warning),
        RIG_TEST(what_does_not_fit_the_heap_is_blamed_on_its_key),
        RIG_TEST(the_heap_hands_out_whole_lines_up_to_its_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
