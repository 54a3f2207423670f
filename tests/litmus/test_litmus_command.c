/* `recxl litmus` as a script sees it. */
#include <glob.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/litmus/support.h"

#define SB "source/examples/litmus/SB.litmus"
#define TICKETS "source/examples/litmus/tickets.litmus"
#define QUICK "recxl litmus --engine inproc --runs 40 "

TEST(the_examples_match_the_logs_beside_them)
{
    const struct process *run = expect(EXIT_OK, QUICK "--expected " SB " " TICKETS);
    assert_contains(out_of(run), "Observation tickets Always 40 0\n");
    assert_string_equal(err_of(run),
                        "Compared 2 of 2 tests: 0 forbidden states, 8 of 8 listed seen\n");
}

TEST(a_state_that_the_log_lacks_fails)
{
    file_write("sc.log", "Test other Allowed\nStates 1\n[x]=1;\nOk\n\n"
                         "Test SB Allowed\r\nStates 4\r\n1:eax=0x1; 0:EAX=0;\r\n"
                         "0:EAX=1; 1:EAX=0;\r\n0:EAX=1;  1:EAX=1;\r\n0:EAX=5; 1:EAX=5;\r\nNo\r\n");
    const struct process *run = expect(EXIT_CHECK_FAILED, QUICK "--expected sc.log " SB);
    assert_contains(err_of(run), "of the runs: 0:EAX=0; 1:EAX=0;\n");
    assert_contains(err_of(run), "1 forbidden states, 3 of 4 listed seen\n");
}

TEST(tests_of_one_name_take_a_logs_entries_in_turn)
{
    file_write("a.litmus", "X86 t {} P0; MOV [x],1; exists x=1");
    file_write("b.litmus", "X86 t {} P0; MOV [x],2; exists x=1");
    file_write("log", "Test t\nStates 1\ny=1;\nTest t\nStates 1\nx=1;\nTest t\nStates 1\nx=2;\n");
    const struct process *run = expect(EXIT_OK, QUICK "--expected=log a.litmus b.litmus");
    assert_contains(err_of(run), "2 of 2 listed seen");
}

TEST(a_log_that_does_not_fit_is_bad_input)
{
    static const char *const CASES[][2] = {
        {"hello\n", "log is not a herd log"},
        {"Test MP\nStates 1\nx=1;\n", "log has no test named SB"},
        {"Test SB\nStates 1\nx=1;\n", "over other registers or locations"},
        {"Test SB\nStates 3\nx=1;\nOk\n", "log:4: expected 3 states of SB, but found 1"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        file_write("log", CASES[i][0]);
        assert_contains(err_of(expect(EXIT_BAD_INPUT, QUICK "--expected log " SB)), CASES[i][1]);
    }
    file_write("a.litmus", "X86 t {} P0;");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, QUICK "a.litmus --expected")),
                    "cannot read a.expected");
}

TEST(the_other_files_run_after_a_bad_one)
{
    file_write("bad.litmus", "X86 bad\n{}\nP0;\nMFENCE;\nRDTSC;\n");
    file_write("stray.litmus", "X86 stray\n{}\nP0;\nMOV EAX,[EBX];\n");
    const struct process *run =
        expect(EXIT_BAD_INPUT, QUICK "bad.litmus absent.litmus stray.litmus " SB);
    assert_contains(err_of(run), "recxl: bad.litmus:5: unsupported instruction 'RDTSC'");
    assert_contains(err_of(run), "recxl: cannot read absent.litmus");
    assert_contains(err_of(run), "recxl: stray.litmus:4: the address in the register");
    assert_string_equal(out_of(run), out_of(expect(EXIT_OK, QUICK SB)));
}

TEST(bad_usage_is_explained)
{
    static const char *const CASES[][2] = {
        {"--runs 5", "needs a .litmus file"},
        {"--runs 0 " SB, "--runs: must be 1 to"},
        {"--steer maybe " SB, "--steer: "},
        {"--ops 5 " SB, "takes --runs"},
        {"--workload ledger " SB, "takes no --workload"},
        {"--cns 1 --cores 1 " SB, "the test has 2 threads"},
        {"--set memory.size=4KiB " SB, "raise memory.size"},
        {"--kill P2 " SB, "the test's last thread is P1"},
        {"--kill P0 --cns 1 " SB, "no CN alive"},
        {"--kill cn7 --cns 4 " SB, "there is no cn7"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const struct process *run = expect(EXIT_BAD_INPUT, "recxl litmus %s", CASES[i][0]);
        assert_contains(err_of(run), CASES[i][1]);
        assert_string_equal(out_of(run), "");
    }
    assert_contains(out_of(expect(EXIT_OK, "recxl litmus --help")), "Examples:");
}

TEST(the_seed_decides_the_runs_and_all_of_them_count)
{
    static const char COMMAND[] = "recxl litmus --engine inproc --runs 2051 --seed %d " SB;
    const char *outcome = out_of(expect(EXIT_OK, COMMAND, 1));
    assert_string_equal(out_of(expect(EXIT_OK, COMMAND, 1)), outcome);
    assert_string_not_equal(out_of(expect(EXIT_OK, COMMAND, 2)), outcome);
    char *end = NULL;
    uint64_t positive = strtoull(strstr(outcome, "Sometimes") + strlen("Sometimes"), &end, 10);
    assert_int_equal(positive + strtoull(end, NULL, 10), 2051);
}

static void use_own_temporary_folder(void)
{
    assert_int_equal(mkdir("tmp", ACCESSPERMS), 0);
    assert_int_equal(setenv("TMPDIR", "tmp", true), 0);
}

static void assert_nothing_is_left(void)
{
    assert_int_equal(unsetenv("TMPDIR"), 0);
    assert_int_equal(rmdir("tmp"), 0);
    assert_true(no_process_is_left());
}

TEST(daemons_give_what_inproc_gives)
{
    use_own_temporary_folder();
    const struct process *run = expect(EXIT_OK, "recxl litmus --runs 40 " SB " " TICKETS);
    assert_nothing_is_left();
    assert_string_equal(out_of(run), out_of(expect(EXIT_OK, QUICK SB " " TICKETS)));
}

TEST(the_wall_clock_shows_only_listed_states)
{
    const struct process *run =
        expect(EXIT_OK, "recxl litmus --runs 12 --clock wall --expected " TICKETS);
    assert_contains(out_of(run), "Observation tickets Always 12 0\n");
}

static bool has_a_folder(void)
{
    glob_t found;
    bool any = glob("tmp/*", 0, NULL, &found) == 0;
    globfree(&found);
    return any;
}

TEST(ctrl_c_leaves_nothing_behind)
{
    use_own_temporary_folder();
    struct process *run = start("recxl litmus --runs 1000000 " SB);
    await(has_a_folder());
    assert_int_equal(kill(run->pid, SIGINT), 0);
    finish(run, 128 + SIGINT);
    assert_nothing_is_left();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(the_examples_match_the_logs_beside_them),
        PROCESS_TEST(a_state_that_the_log_lacks_fails),
        PROCESS_TEST(tests_of_one_name_take_a_logs_entries_in_turn),
        PROCESS_TEST(a_log_that_does_not_fit_is_bad_input),
        PROCESS_TEST(the_other_files_run_after_a_bad_one),
        PROCESS_TEST(bad_usage_is_explained),
        PROCESS_TEST(the_seed_decides_the_runs_and_all_of_them_count),
        PROCESS_TEST(daemons_give_what_inproc_gives),
        PROCESS_TEST(the_wall_clock_shows_only_listed_states),
        PROCESS_TEST(ctrl_c_leaves_nothing_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
