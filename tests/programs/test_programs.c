/* The programs in cases/, which check themselves or are compared with native builds. */
#include <stdlib.h>

#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"

static unsigned runs;

/* Returns the launcher, and leaves the run in the folder "run" followed by `runs`. */
static struct process *run_case(const char *options, const char *program, const char *name)
{
    struct process *launcher = expect(
        0, "recxl run %s --set check.loads=on --set log.gzip_level=1 --out run%u -- " CASES "%s %s",
        options, ++runs, program, name);
    assert_contains(err_of(launcher), "verdict     consistent");
    assert_contains(out_of(launcher), " is done\n");
    return launcher;
}

static const json_t *last_result(void)
{
    return result_in(keep(mem_printf("run%u", runs), free));
}

static void on_both_engines(const char *program, const char *name)
{
    const char *output = out_of(run_case("--engine inproc", program, name));
    const char *digest = result_text(last_result(), "digest");
    assert_string_equal(out_of(run_case("--engine daemons", program, name)), output);
    assert_string_equal(result_text(last_result(), "digest"), digest);
}

TEST(accesses_of_every_kind)
{
    static const char *const NAMES[] = {"shapes", "atomics", "fences", "locals"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        on_both_engines("accesses", NAMES[i]);
        run_case("--engine inproc", "accesses-O0", NAMES[i]);
    }
    expect(0, "recxl run --engine inproc -- " CASES "locals skipped_frames");
}

TEST(threads_and_what_they_wait_for)
{
    static const char *const NAMES[] = {"conditions", "locals", "endings", "clocks"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        on_both_engines("threads", NAMES[i]);
    }
    run_case("--engine inproc", "threads", "heap");
    run_case("--clock wall", "threads", "locals");
}

TEST(locks_hold_under_every_protocol_and_on_one_core)
{
    static const char *const OPTIONS[] = {
        "--engine inproc --protocol wb --set fabric.jitter=300ns",
        "--engine inproc --protocol wt",
        "--engine inproc --protocol baseline --cns 3 --cores 2",
        "--engine inproc --protocol parallel --set fabric.jitter=50ns",
        "--engine inproc --protocol proactive",
        "--engine inproc --cns 1 --cores 1",
    };
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
        run_case(OPTIONS[i], "threads", "locks");
    }
}

TEST(any_threads_locals_can_be_shared)
{
    static const char *const NAMES[] = {"fork_join", "queue_lock", "requests"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        on_both_engines("locals", NAMES[i]);
        run_case("--engine inproc --set sync.model=ideal --set fabric.jitter=200ns", "locals-O0",
                 NAMES[i]);
    }
    run_case("--engine inproc --set memory.size=128MiB", "locals", "many_threads");
    run_case("--engine daemons --kill cn1@100us", "locals", "outlives_its_node");
}

TEST(locals_that_are_not_published_cost_no_accesses)
{
    run_case("--engine inproc", "locals", "unpublished");
    assert_in_range(result_count(last_result(), "accesses"), 1, 1000);
}

TEST(a_private_load_loses_nothing_that_library_code_wrote)
{
    run_case("--engine inproc --protocol wt", "locals", "open_pages");
}

TEST(spinning_costs_few_accesses)
{
    static const char *const PROGRAMS[] = {"threads", "threads-O0"};
    for (size_t i = 0; i < COUNT_OF(PROGRAMS); i++) {
        run_case("--engine inproc", PROGRAMS[i], "spins");
        assert_in_range(result_count(last_result(), "accesses"), 1, 200000);
        assert_in_range(result_count(last_result(), "windows"), 1, 200000);
    }
}

/* 5,000 rounds of five instructions take 2.6 us, and starting and joining the thread as much. */
TEST(a_spin_that_gives_up_keeps_its_time)
{
    run_case("--engine inproc", "threads", "bounded_spin");
    assert_in_range(result_time_ps(last_result(), "model_time_ns"), 4000000, 7000000);
}

static void compare_with_native(const char *program, const char *name)
{
    const char *native = out_of(expect(0, CASES "%s-native %s", program, name));
    assert_string_equal(out_of(run_case("--engine inproc", program, name)), native);
    assert_string_equal(out_of(run_case("--engine daemons", program, name)), native);
}

TEST(the_c_library_is_one_across_the_nodes)
{
    compare_with_native("library", "files");
    compare_with_native("library", "state");
    compare_with_native("library", "printing");
}

TEST(so_is_the_cxx_library)
{
    static const char *const NAMES[] = {"containers", "trees", "streams", "lifetimes", "futures"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        compare_with_native("cxx", NAMES[i]);
    }
}

/* The length of the folder's name shifts what the emulator gets from the host's malloc. */
TEST(a_long_write_takes_the_same_time_wherever_the_emulator_has_its_buffers)
{
    run_case("--engine daemons", "cxx", "streams");
    const char *digest = result_text(last_result(), "digest");
    for (int length = 8; length < 100; length += 16) {
        const char *folder = keep(mem_printf("%0*d", length, 0), free);
        expect(0,
               "recxl run --engine inproc --set log.gzip_level=1 --out %s -- " CASES "cxx streams",
               folder);
        assert_string_equal(result_text(result_in(folder), "digest"), digest);
    }
}

static void meet_the_outside(const char *launcher)
{
    script_write("go",
                 keep(mem_printf("rm -rf set-up.log; (sleep 0.3; echo typed) | %s " CASES
                                 "library outside '' ' a #b' '%%41\\' \"$(printf '\\377')\" --cns",
                                 launcher),
                      free));
    struct process *process = expect(7, "./go");
    assert_string_equal(out_of(process),
                        "[]\n[ a #b]\n[%41\\]\n[\377]\n[--cns]\ntyped\ngoodbye, with no newline");
    assert_contains(err_of(process), "constructed 1 time\n");
    assert_string_equal(file_text("set-up.log"), "once\n");
}

TEST(arguments_input_output_and_status_are_a_native_runs)
{
    meet_the_outside("bin/recxl run --");
    meet_the_outside("bin/recxl run --engine inproc --");
    meet_the_outside("");
}

TEST(the_plain_example_counts_as_a_native_build_does)
{
    const char *native = out_of(expect(0, CASES "histogram-native 20 3000"));
    assert_string_equal(
        out_of(expect(0, "recxl run --cns 8 --out run -- " CASES "histogram 20 3000")), native);
    struct process *replay = expect(0, "recxl run --replay run --engine inproc");
    assert_string_equal(out_of(replay), native);
    assert_contains(err_of(replay), "the same digest");
}

/* check.loads keeps every access off the short path for hits. */
TEST(the_short_path_for_hits_changes_nothing)
{
    static const char *const PROTOCOLS[] = {"wb", "proactive"};
    for (size_t i = 0; i < COUNT_OF(PROTOCOLS); i++) {
        run_case(keep(mem_printf("--engine inproc --protocol %s", PROTOCOLS[i]), free), "accesses",
                 "shapes");
        expect(0, "recxl run --engine inproc --protocol %s --out %s -- " CASES "accesses shapes",
               PROTOCOLS[i], PROTOCOLS[i]);
        assert_string_equal(result_text(result_in(PROTOCOLS[i]), "digest"),
                            result_text(last_result(), "digest"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(accesses_of_every_kind),
        PROCESS_TEST(threads_and_what_they_wait_for),
        PROCESS_TEST(locks_hold_under_every_protocol_and_on_one_core),
        PROCESS_TEST(any_threads_locals_can_be_shared),
        PROCESS_TEST(locals_that_are_not_published_cost_no_accesses),
        PROCESS_TEST(a_private_load_loses_nothing_that_library_code_wrote),
        PROCESS_TEST(spinning_costs_few_accesses),
        PROCESS_TEST(a_spin_that_gives_up_keeps_its_time),
        PROCESS_TEST(the_c_library_is_one_across_the_nodes),
        PROCESS_TEST(so_is_the_cxx_library),
        PROCESS_TEST(a_long_write_takes_the_same_time_wherever_the_emulator_has_its_buffers),
        PROCESS_TEST(arguments_input_output_and_status_are_a_native_runs),
        PROCESS_TEST(the_plain_example_counts_as_a_native_build_does),
        PROCESS_TEST(the_short_path_for_hits_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
