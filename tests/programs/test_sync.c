/* Locks, barriers and conditions under both values of sync.model. */
#include <stdlib.h>

#include "tests/process/runs.h"

#define CASES BIN_DIR "/../tests/cases/"
#define RUN "recxl run --set log.gzip_level=1 "
#define IN_PROCESS RUN "--engine inproc "

static const char *const MODELS[] = {"memory", "ideal"};

static long cost_ns(const char *model, const char *arguments)
{
    return strtol(out_of(expect(0,
                                IN_PROCESS "--cns 16 --protocol wb --set sync.model=%s -- " CASES
                                           "sync_costs %s",
                                model, arguments)),
                  NULL, 10);
}

TEST(the_library_in_memory_is_fit_for_64_threads)
{
    assert_in_range(cost_ns("memory", "mutex 64 10"), 100, 1500);
    assert_in_range(cost_ns("memory", "mutex 64 1"), 100, 1500);
    assert_in_range(cost_ns("memory", "barrier 64 4"), 1000, 15000);
    assert_in_range(cost_ns("memory", "condition 64 4"), 10000, 250000);
}

/* The round trip is 200 ns. */
TEST(ideal_steps_cost_at_most_a_round_trip)
{
    assert_in_range(cost_ns("ideal", "barrier 64 20"), 1, 200);
    assert_in_range(cost_ns("ideal", "empty 16 20"), 1, 200);
    assert_in_range(cost_ns("ideal", "alone 16 200"), 1, 50);
}

static uint64_t count_after_rounds(const char *kind, unsigned rounds, const char *key)
{
    const char *folder = keep(mem_printf("%s-%u", kind, rounds), free);
    expect(0, IN_PROCESS "--set sync.model=ideal --out %s -- " CASES "sync_costs %s 8 %u", folder,
           kind, rounds);
    return result_count(json_object_get(result_in(folder), "messages"), key);
}

TEST(ideal_steps_send_no_messages)
{
    assert_int_equal(count_after_rounds("barrier", 1, "REPL"),
                     count_after_rounds("barrier", 50, "REPL"));
    assert_int_equal(count_after_rounds("alone", 1, "REPL"),
                     count_after_rounds("alone", 50, "REPL"));
}

TEST(the_ideal_model_has_one_digest_and_runs_on_the_wall_clock)
{
    static const char *const RUNS[] = {
        "-- " CASES "threads locks",
        "-- " CASES "threads conditions",
        "-- " CASES "threads endings",
        "--kill cn1@20us --restart cn1@40us -- " CASES "locks dead_holders",
    };
    for (size_t i = 0; i < COUNT_OF(RUNS); i++) {
        expect(0, IN_PROCESS "--set sync.model=ideal --out a%zu %s", i, RUNS[i]);
        expect(0, RUN "--set sync.model=ideal --out b%zu %s", i, RUNS[i]);
        assert_string_equal(result_text(result_in(keep(mem_printf("a%zu", i), free)), "digest"),
                            result_text(result_in(keep(mem_printf("b%zu", i), free)), "digest"));
    }
    expect(0, RUN "--set sync.model=ideal --clock wall --set clock.dilation=1000 %s", RUNS[3]);
    expect(0, IN_PROCESS "--set sync.model=ideal -- " CASES "cxx futures");
}

TEST(attributes_are_honoured)
{
    for (size_t i = 0; i < COUNT_OF(MODELS); i++) {
        expect(0, IN_PROCESS "--set sync.model=%s -- " CASES "locks attributes", MODELS[i]);
    }
}

TEST(no_lock_of_the_library_starves_a_thread)
{
    for (size_t i = 0; i < COUNT_OF(MODELS); i++) {
        expect(0, IN_PROCESS "--set sync.model=%s --protocol wb -- " CASES "locks fairness",
               MODELS[i]);
        expect(0, IN_PROCESS "--set sync.model=%s --cns 3 --cores 2 -- " CASES "locks fairness",
               MODELS[i]);
    }
}

TEST(nor_does_a_programs_own_test_and_set_lock)
{
    expect(0, IN_PROCESS "--protocol wb -- " CASES "locks own_fairness 6");
    expect(0, IN_PROCESS "--protocol proactive -- " CASES "locks own_fairness 4");
    expect(0, IN_PROCESS "--protocol wb --cns 1 -- " CASES "locks own_fairness 8");
}

TEST(threads_that_poll_under_one_lock_fall_asleep)
{
    for (size_t i = 0; i < COUNT_OF(MODELS); i++) {
        expect(0, IN_PROCESS "--set sync.model=%s --out %s -- " CASES "locks pollers 6", MODELS[i],
               MODELS[i]);
        assert_in_range(result_count(result_in(MODELS[i]), "windows"), 1, 200000);
    }
}

TEST(a_cn_may_die_at_any_step)
{
    for (unsigned i = 0; i < 40; i++) {
        unsigned ns = 500 + i * (i % 2 == 0 ? 5870 : 1970);
        expect(0,
               IN_PROCESS "--set sync.model=%s --seed %u --set fabric.jitter=50ns --kill cn1@%uns "
                          "--kill cn2@%uns -- " CASES "locks dead_holders",
               MODELS[i % 2], i, ns, ns * (1 + i % 3));
    }
    for (unsigned i = 0; i < 16; i++) {
        expect(0,
               IN_PROCESS "--set sync.model=%s --kill cn1@%uns -- " CASES "locks dead_waiters 24",
               MODELS[i % 2], 3170 * i);
    }
}

TEST(waiting_for_the_dead_ends_as_in_memory)
{
    static const char *const WAITS[][2] = {
        {"plain_mutex", "thread 0 would wait for ever for a mutex that is not robust"},
        {"plain_barrier", "thread 0 on cn0 waits for a barrier"},
    };
    for (size_t i = 0; i < COUNT_OF(WAITS); i++) {
        assert_contains(err_of(expect(EXIT_CLUSTER_FAILED,
                                      IN_PROCESS "--set sync.model=ideal --kill cn1@50us -- " CASES
                                                 "mishaps %s",
                                      WAITS[i][0])),
                        WAITS[i][1]);
    }
    expect(0, IN_PROCESS "--set sync.model=ideal --kill cn1@50us -- " CASES "mishaps dead_waiter");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(the_library_in_memory_is_fit_for_64_threads),
        PROCESS_TEST(ideal_steps_cost_at_most_a_round_trip),
        PROCESS_TEST(ideal_steps_send_no_messages),
        PROCESS_TEST(the_ideal_model_has_one_digest_and_runs_on_the_wall_clock),
        PROCESS_TEST(attributes_are_honoured),
        PROCESS_TEST(no_lock_of_the_library_starves_a_thread),
        PROCESS_TEST(nor_does_a_programs_own_test_and_set_lock),
        PROCESS_TEST(threads_that_poll_under_one_lock_fall_asleep),
        PROCESS_TEST(a_cn_may_die_at_any_step),
        PROCESS_TEST(waiting_for_the_dead_ends_as_in_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
