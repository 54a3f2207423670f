/* OpenMP programs. The cases check their own answers. */
#include <stdlib.h>

#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"
#define RUN "recxl run --set log.gzip_level=1 "
#define IN_PROCESS RUN "--engine inproc "

static const char *const MODELS[] = {"memory", "ideal"};
static const char *const PROGRAMS[] = {"openmp", "openmp_tasks"};

static struct process *run_with(const char *variable, const char *value, const char *arguments)
{
    setenv(variable, value, true);
    struct process *process = expect(0, IN_PROCESS "--cns 3 --cores 2 %s", arguments);
    unsetenv(variable);
    return process;
}

TEST(every_construct_works_on_teams_of_any_shape)
{
    static const char *const SHAPES[] = {"--cns 4", "--cns 3 --cores 1 --protocol wb"};
    for (size_t i = 0; i < 8; i++) {
        assert_contains(out_of(expect(0, IN_PROCESS "--set sync.model=%s %s -- " CASES "%s all",
                                      MODELS[i % 2], SHAPES[i / 4], PROGRAMS[i / 2 % 2])),
                        "all is done");
    }
    run_with("OMP_NUM_THREADS", "1", "-- " CASES "openmp all");
    run_with("OMP_NUM_THREADS", "1", "-- " CASES "openmp_tasks all");
}

TEST(any_thread_may_share_its_locals)
{
    static const char *const RUNS[] = {"openmp copyprivate", "openmp several_teams",
                                       "openmp_tasks recursion"};
    for (size_t i = 0; i < 6; i++) {
        assert_contains(out_of(expect(0, IN_PROCESS "--set sync.model=%s -- " CASES "%s",
                                      MODELS[i % 2], RUNS[i / 2])),
                        " is done");
    }
}

TEST(both_engines_give_one_digest)
{
    for (size_t i = 0; i < 4; i++) {
        const char *run =
            keep(mem_printf("--cns 3 --cores 1 --set sync.model=%s -- " CASES "%s %s",
                            MODELS[i % 2], PROGRAMS[i / 2], i < 2 ? "reductions" : "dependences"),
                 free);
        expect(0, IN_PROCESS "--out a%zu %s", i, run);
        expect(0, RUN "--out b%zu %s", i, run);
        assert_string_equal(result_text(result_in(keep(mem_printf("a%zu", i), free)), "digest"),
                            result_text(result_in(keep(mem_printf("b%zu", i), free)), "digest"));
    }
}

TEST(the_environment_sets_the_team_and_the_schedule)
{
    static const char SHOW[] = "-- " CASES "openmp settings";
    assert_contains(out_of(run_with("OMP_SCHEDULE", "Guided, 7", SHOW)), "6 threads, schedule 3,7");
    assert_contains(out_of(run_with("OMP_NUM_THREADS", "9,2", SHOW)), "9 threads, schedule 1,0");
    assert_contains(out_of(run_with("OMP_THREAD_LIMIT", "2", SHOW)), "2 threads");
    assert_contains(err_of(run_with("OMP_NUM_THREADS", "many", SHOW)),
                    "OMP_NUM_THREADS=many is ignored");
}

TEST(a_team_that_loses_a_thread_is_stuck)
{
    for (unsigned i = 0; i < 12; i++) {
        const char *text =
            err_of(expect(EXIT_CLUSTER_FAILED,
                          IN_PROCESS "--set sync.model=%s --kill cn1@%uns -- " CASES "%s endless",
                          MODELS[i % 2], 9000 + 21700 * i, PROGRAMS[i / 2 % 2]));
        assert_contains(text, "stuck");
        assert_true(strstr(text, "died with cn1") || strstr(text, "on cn1 have died"));
    }
}

static uint64_t replications(const char *rounds)
{
    run_with(
        "ROUNDS", rounds,
        keep(mem_printf("--set sync.model=ideal --out %s -- " CASES "openmp quiet", rounds), free));
    return result_count(json_object_get(result_in(rounds), "messages"), "REPL");
}

TEST(a_static_loop_with_a_reduction_replicates_nothing_of_its_own)
{
    assert_int_equal(replications("1"), replications("90"));
}

TEST(what_is_left_out_is_named)
{
    file_write("teams.c", "int x; int main(void) {\n#pragma omp teams\nx = 1;\n}\n");
    assert_contains(err_of(expect(1, "recxl-cc -fopenmp=libgomp teams.c -lgomp")),
                    "OpenMP's teams and distribute constructs are not supported");
    file_write("local.cpp",
               "namespace n { int a; thread_local int b;\n#pragma omp threadprivate(a)\n}\n"
               "void f() {\n#pragma omp parallel copyin( n::a , n :: b)\n;\n}\n");
    assert_contains(err_of(expect(1, "recxl-c++ -fopenmp -c local.cpp")),
                    "copyin of the thread-local variable b is not supported");
    assert_contains(
        err_of(expect(EXIT_CLUSTER_FAILED, IN_PROCESS "-- " CASES "openmp nested_copyin")),
        "copyin in a region that the main thread did not start");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(every_construct_works_on_teams_of_any_shape),
        PROCESS_TEST(any_thread_may_share_its_locals),
        PROCESS_TEST(both_engines_give_one_digest),
        PROCESS_TEST(the_environment_sets_the_team_and_the_schedule),
        PROCESS_TEST(a_team_that_loses_a_thread_is_stuck),
        PROCESS_TEST(a_static_loop_with_a_reduction_replicates_nothing_of_its_own),
        PROCESS_TEST(what_is_left_out_is_named),
    };
    unsetenv("OMP_NUM_THREADS");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
