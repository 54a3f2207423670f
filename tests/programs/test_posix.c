/* Mappings, signals, cancellation and the other things that a program asks of its system. */
#include <signal.h>
#include <stdlib.h>

#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"

static unsigned runs;

/* Returns the digest. */
static const char *run_case(const char *options, const char *program, const char *name)
{
    struct process *launcher = expect(
        0, "recxl run %s --set check.loads=on --set log.gzip_level=1 --out run%u -- " CASES "%s %s",
        options, ++runs, program, name);
    assert_contains(out_of(launcher), " is done\n");
    return result_text(result_in(keep(mem_printf("run%u", runs), free)), "digest");
}

static void natively_and_on_both_engines(const char *program, const char *name)
{
    expect(0, CASES "%s-native %s", program, name);
    assert_string_equal(run_case("--engine inproc", program, name),
                        run_case("--engine daemons", program, name));
}

TEST(a_file_and_its_mappings_agree)
{
    natively_and_on_both_engines("mappings", "agree");
    run_case("--engine inproc --protocol wt", "mappings", "agree");
    expect(0, "recxl run --engine inproc --protocol wb -- " CASES "mappings agree");
}

TEST(a_mapping_reaches_its_file_at_the_exit_even_if_its_writer_has_died)
{
    static const char *const OPTIONS[] = {"--engine inproc", "--engine inproc --kill cn1@100us"};
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
        run_case(OPTIONS[i], "mappings", "left_open");
        assert_string_equal(file_text("left"), "kept");
    }
}

TEST(unmapped_memory_comes_back_as_zeroes)
{
    expect(0, CASES "mappings-native reuse");
    run_case("--engine inproc", "mappings", "reuse");
}

TEST(a_thread_can_be_signalled_and_cancelled_wherever_it_waits)
{
    static const char *const NAMES[] = {"handlers", "cancellation", "inheritance", "names"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        natively_and_on_both_engines("signals", NAMES[i]);
        run_case("--engine inproc --set sync.model=ideal", "signals", NAMES[i]);
        run_case("--engine inproc --cns 1 --cores 1", "signals", NAMES[i]);
    }
}

TEST(cancellation_runs_destructors)
{
    natively_and_on_both_engines("cxx", "cancellation");
}

TEST(sleeps_and_the_alarm_keep_model_time)
{
    natively_and_on_both_engines("signals", "timers");
    assert_contains(err_of(expect(128 + SIGALRM, "recxl run -- " CASES "signals watchdog")),
                    "SIGALRM");
}

TEST(a_mutex_keeps_its_priority_ceiling)
{
    expect(0, CASES "signals-native ceilings");
    assert_contains(err_of(expect(0, CASES "signals ceilings")), "priorities");
}

TEST(libnuma_has_one_node)
{
    run_case("--engine inproc", "libraries", "one_node");
}

TEST(an_allocator_is_left_out_and_a_shared_library_is_refused)
{
    assert_contains(err_of(expect(1, "recxl-cc none.o -ljemalloc")), "-ljemalloc is left out");
    expect(0, "/usr/bin/touch libonly.so");
    assert_contains(err_of(expect(1, "recxl-cc -L. -lonly")),
                    "libonly exists only as a shared library");
}

TEST(the_c_librarys_own_exits_are_the_programs)
{
    static const char *const NAMES[] = {"with_errx", "with_error"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        struct process *launcher = expect(7, "recxl run -- " CASES "libraries %s", NAMES[i]);
        assert_string_equal(out_of(launcher), "cleaned up after 7\n");
        assert_contains(err_of(launcher), "libraries: bad input\n");
    }
}

TEST(a_difference_from_a_native_run_is_warned_of_once)
{
    const char *first = strstr(err_of(expect(0, CASES "libraries protects")), "mprotect()");
    assert_non_null(first);
    assert_null(strstr(first + 1, "mprotect()"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(a_file_and_its_mappings_agree),
        PROCESS_TEST(a_mapping_reaches_its_file_at_the_exit_even_if_its_writer_has_died),
        PROCESS_TEST(unmapped_memory_comes_back_as_zeroes),
        PROCESS_TEST(a_thread_can_be_signalled_and_cancelled_wherever_it_waits),
        PROCESS_TEST(cancellation_runs_destructors),
        PROCESS_TEST(sleeps_and_the_alarm_keep_model_time),
        PROCESS_TEST(a_mutex_keeps_its_priority_ceiling),
        PROCESS_TEST(libnuma_has_one_node),
        PROCESS_TEST(an_allocator_is_left_out_and_a_shared_library_is_refused),
        PROCESS_TEST(the_c_librarys_own_exits_are_the_programs),
        PROCESS_TEST(a_difference_from_a_native_run_is_warned_of_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
