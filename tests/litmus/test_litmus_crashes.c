/* What survivors see after a kill: the crash tests in examples/litmus/crash. */
#include "tests/litmus/support.h"

#define CRASH "source/examples/litmus/crash/"
#define MP CRASH "MP.litmus"
#define RELAY CRASH "relay.litmus"
#define ALL MP " " CRASH "MP+fence.litmus " CRASH "publish.litmus " RELAY
#define QUICK "recxl litmus --engine inproc --runs 120 "

TEST(write_back_breaks_message_passing)
{
    const struct process *run =
        expect(EXIT_CHECK_FAILED, QUICK "--protocol wb --kill P0 --expected " ALL);
    assert_contains(out_of(run), "Observation crash-MP Sometimes");
    assert_contains(out_of(run), "Observation crash-MP+fence Sometimes");
    assert_contains(out_of(run), "Observation crash-publish Sometimes");
    assert_contains(out_of(run), "Observation crash-relay Sometimes");
    assert_contains(err_of(run), "of the runs: 1:EAX=1; 1:EBX=0;\n");
    assert_contains(err_of(run), "runs failed the check, the first as data-loss");
}

TEST(write_back_keeps_it_if_nothing_dies)
{
    const struct process *run = expect(EXIT_OK, QUICK "--protocol wb --expected " ALL);
    assert_null(strstr(out_of(run), "Sometimes"));
}

TEST(every_other_protocol_keeps_it)
{
    for (size_t i = 1; i < COUNT_OF(PROTOCOLS); i++) {
        const struct process *run =
            expect(EXIT_OK, QUICK "--protocol %s --kill P0 --expected " ALL, PROTOCOLS[i]);
        assert_string_equal(err_of(run),
                            "Compared 4 of 4 tests: 0 forbidden states, 12 of 12 listed seen\n");
    }
}

TEST(three_replicas_outlive_two_deaths)
{
    const struct process *run = expect(EXIT_OK, QUICK "--kill P0 --kill=P1 --expected " RELAY);
    assert_contains(err_of(run), "0 forbidden states, 3 of 3 listed seen");
}

TEST(the_test_is_laid_around_a_kill_with_a_time)
{
    const struct process *run =
        expect(EXIT_CHECK_FAILED, QUICK "--protocol wb --kill cn0@50us " MP);
    assert_contains(out_of(run), "States 4\n");
}

TEST(a_kill_that_never_comes_is_reported)
{
    const struct process *run = expect(EXIT_OK, QUICK "--kill cn0@VAL:1000 " MP);
    assert_contains(err_of(run), "120 of the 120 runs ended before any kill");
}

TEST(a_dead_threads_registers_are_left_out)
{
    const struct process *run =
        expect(EXIT_OK, QUICK "--kill cn0 --expected source/examples/litmus/SB.litmus");
    assert_string_equal(out_of(run),
                        "Test SB\nStates 2\n1:EAX=0;\n1:EAX=1;\nObservation SB Never 0 120\n");
}

TEST(a_real_sigkill_gives_the_same_states)
{
    const struct process *real = expect(EXIT_OK, "recxl litmus --runs 12 --kill P0 " MP);
    const struct process *modelled = expect(EXIT_OK, QUICK "--runs 12 --kill P0 " MP);
    assert_string_equal(out_of(real), out_of(modelled));
    assert_string_equal(err_of(real), "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(write_back_breaks_message_passing),
        PROCESS_TEST(write_back_keeps_it_if_nothing_dies),
        PROCESS_TEST(every_other_protocol_keeps_it),
        PROCESS_TEST(three_replicas_outlive_two_deaths),
        PROCESS_TEST(the_test_is_laid_around_a_kill_with_a_time),
        PROCESS_TEST(a_kill_that_never_comes_is_reported),
        PROCESS_TEST(a_dead_threads_registers_are_left_out),
        PROCESS_TEST(a_real_sigkill_gives_the_same_states),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
