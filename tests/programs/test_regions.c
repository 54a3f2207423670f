/* The counters of a region of interest, and the warnings about what was timed. */
#include "tests/process/runs.h"

#define REGIONS " -- " BIN_DIR "/../tests/cases/regions "

static const json_t *region_of(const char *dir)
{
    const json_t *program = json_object_get(result_in(dir), "program");
    assert_cores_add_up(json_object_get(program, "roi_cores"),
                        json_object_get(program, "roi_counters"),
                        result_time_ps(program, "roi_time_ns"));
    return program;
}

/* The first core of the CN, which has four. */
static const json_t *core_of(const json_t *program, size_t cn)
{
    return json_array_get(json_object_get(program, "roi_cores"), 4 * cn);
}

TEST(a_region_counts_just_what_is_in_it)
{
    struct process *launcher = expect(0, "recxl run --engine inproc --out run" REGIONS "exact");
    const json_t *program = region_of("run");
    const json_t *counters = json_object_get(program, "roi_counters");
    assert_int_equal(result_count(counters, "stores"), 300);
    assert_int_equal(result_count(counters, "loads"), 0);
    assert_int_equal(result_count(counters, "commits") + result_count(counters, "coalesced"), 300);
    assert_int_equal(result_time_ps(core_of(program, 0), "idle_ns"), 0);
    assert_contains(err_of(launcher), "a region of interest never ended");
    assert_contains(err_of(launcher), "\nits cores ");
}

TEST(it_covers_every_node_through_a_death_and_a_rejoin)
{
    static const char *const ENGINES[] = {"inproc", "daemons"};
    for (size_t i = 0; i < COUNT_OF(ENGINES); i++) {
        finish_consistent(start("recxl run --engine %s --kill cn2@150us --restart cn2@220us "
                                "--out %s" REGIONS "across_nodes",
                                ENGINES[i], ENGINES[i]),
                          ENGINES[i]);
    }
    assert_same_counters(result_in("inproc"), result_in("daemons"));
    const json_t *program = region_of("inproc");
    for (size_t cn = 1; cn <= 3; cn++) {
        assert_int_equal(result_count(core_of(program, cn), "stores"), 10 * cn);
    }
    assert_in_range(result_real(core_of(program, 2), "dead_ns"), 70000, 70200);
    assert_int_equal(result_time_ps(core_of(program, 1), "dead_ns"), 0);
}

TEST(regions_that_overlap_count_once_and_warn)
{
    assert_contains(err_of(expect(0, "recxl run --engine inproc --out run" REGIONS "overlapping")),
                    "regions of interest overlapped");
    const json_t *program = json_object_get(result_in("run"), "program");
    assert_in_range(result_real(core_of(program, 3), "idle_ns"), 200000, 210000);
}

TEST(a_program_that_is_never_timed_warns)
{
    expect(0, "recxl run --out run" REGIONS "untimed");
    assert_contains(list_of(result_in("run"), "warnings"), "nothing was timed");
    assert_contains(list_of(result_in("run"), "warnings"), "Call recxl_roi_begin");
}

TEST(a_sweep_keeps_the_region_in_a_table_of_its_own)
{
    file_write("s", "format = 1\n[case a]\nprogram = bin/../tests/cases/regions exact\n");
    expect(0, "recxl sweep s --out out");
    assert_contains(file_text("out/regions.csv"), "\"program.roi_counters.stores\"");
    assert_contains(file_text("out/regions.csv"), ",0,300,0,");
    assert_null(strstr(file_text("out/sweep.csv"), "roi_"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(a_region_counts_just_what_is_in_it),
        PROCESS_TEST(it_covers_every_node_through_a_death_and_a_rejoin),
        PROCESS_TEST(regions_that_overlap_count_once_and_warn),
        PROCESS_TEST(a_program_that_is_never_timed_warns),
        PROCESS_TEST(a_sweep_keeps_the_region_in_a_table_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
