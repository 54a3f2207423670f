/* The out-of-order window, in model time. A miss takes 268 ns, and L1 and L2 hits 2.08 and 7.5. */
#include <stdlib.h>

#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"
#define DEFAULTS "--protocol proactive"

enum {
    MISS_PS = 268000,
    L1_PS = 2085,
    L2_PS = 7500,
};

static uint64_t step_ps(const char *options, const char *program_and_pattern)
{
    return strtoull(out_of(expect(0, "recxl run --engine inproc %s -- " CASES "%s", options,
                                  program_and_pattern)),
                    NULL, 10);
}

static void assert_near(uint64_t found_ps, uint64_t wanted_ps)
{
    assert_in_range(found_ps, wanted_ps * 97 / 100, wanted_ps * 106 / 100);
}

TEST(a_chase_gains_nothing_however_it_is_written)
{
    assert_near(step_ps(DEFAULTS, "overlap chase memory"), MISS_PS);
    assert_near(step_ps(DEFAULTS, "overlap chase_calls memory"), MISS_PS);
    assert_near(step_ps(DEFAULTS, "overlap chase_memory memory"), MISS_PS);
    assert_near(step_ps(DEFAULTS, "overlap-O0 chase_memory memory"), MISS_PS);
    assert_near(step_ps(DEFAULTS, "overlap chains memory"), MISS_PS / 8);
}

TEST(independent_misses_overlap)
{
    assert_in_range(step_ps(DEFAULTS, "overlap gather memory"), 1, MISS_PS / 15);
    assert_in_range(step_ps(DEFAULTS, "overlap stream memory"), 1, MISS_PS / 15);
    assert_in_range(step_ps(DEFAULTS, "overlap gather_calls memory"), 1, MISS_PS / 15);
    assert_in_range(step_ps(DEFAULTS, "overlap gather_locals memory"), 1, MISS_PS / 15);
    assert_in_range(step_ps(DEFAULTS, "overlap-O0 gather memory"), 1, MISS_PS / 15);
}

TEST(the_window_and_the_load_queue_limit_the_overlap)
{
    assert_in_range(step_ps("--set core.window=0", "overlap stream memory"), MISS_PS, 2 * MISS_PS);
    assert_near(step_ps("--set core.load_queue=4", "overlap stream memory"), MISS_PS / 4);
    assert_in_range(step_ps("--set core.window=88", "overlap stream memory"),
                    3 * step_ps(DEFAULTS, "overlap stream memory"), MISS_PS / 2);
}

TEST(only_a_dependent_hit_pays_its_latency)
{
    assert_near(step_ps(DEFAULTS, "overlap chase l1"), L1_PS);
    assert_near(step_ps(DEFAULTS, "overlap-O0 chase_calls l1"), L1_PS);
    assert_near(step_ps("--set cache.l1_latency=1000", "overlap chase l1"), UINT64_C(200) * L1_PS);
    assert_near(step_ps(DEFAULTS, "overlap chase l2"), L2_PS);
    assert_in_range(step_ps(DEFAULTS, "overlap gather l2"), 1, L2_PS / 10);
    assert_in_range(step_ps("--set cache.l2_size=0", "overlap gather l2"), 1, L2_PS / 5);
}

/* 80 instructions, and 64 and a call, at 104 ps each. */
TEST(library_code_takes_time)
{
    assert_in_range(step_ps(DEFAULTS, "overlap sines memory"), 80 * 104, 90 * 104);
    assert_in_range(step_ps(DEFAULTS, "overlap private_copies memory"), 74 * 104, 90 * 104);
}

TEST(a_program_with_one_thread_is_timed_from_main)
{
    assert_near(1000 * step_ps(DEFAULTS, "one_thread"), MISS_PS);
}

TEST(nothing_that_is_done_with_a_wrong_guess_lasts)
{
    static const char *const NAMES[] = {"stores", "faults", "effects", "arithmetic", "returns"};
    for (size_t i = 0; i < 2 * COUNT_OF(NAMES); i++) {
        const char *output =
            out_of(expect(0, "recxl run --engine inproc --set check.loads=on -- " CASES "%s %s",
                          i % 2 == 0 ? "guesses" : "guesses-O0", NAMES[i / 2]));
        assert_string_equal(output, keep(mem_printf("%s is done\n", NAMES[i / 2]), free));
    }
}

TEST(a_wrong_path_fetches_the_same_lines_in_every_engine)
{
    expect(0, "recxl run --engine inproc --out one -- " CASES "guesses leftovers");
    expect(0, "recxl run --engine daemons --out many -- " CASES "guesses leftovers");
    assert_string_equal(result_text(result_in("one"), "digest"),
                        result_text(result_in("many"), "digest"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(a_chase_gains_nothing_however_it_is_written),
        PROCESS_TEST(independent_misses_overlap),
        PROCESS_TEST(the_window_and_the_load_queue_limit_the_overlap),
        PROCESS_TEST(only_a_dependent_hit_pays_its_latency),
        PROCESS_TEST(library_code_takes_time),
        PROCESS_TEST(a_program_with_one_thread_is_timed_from_main),
        PROCESS_TEST(nothing_that_is_done_with_a_wrong_guess_lasts),
        PROCESS_TEST(a_wrong_path_fetches_the_same_lines_in_every_engine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
