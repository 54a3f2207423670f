/* Sweeps that run: their tables, their failures, and resuming. */
#include <signal.h>
#include <sys/stat.h>

#include "tests/process/runs.h"

#define HEAD "format = 1\n"
#define SHORT "[case short]\noptions = --workload ledger --ops 3\n"
#define ENDLESS "[case endless]\noptions = --workload random --duration 1h --check off\n"
#define SWEEP "recxl sweep s --out out --jobs 2"

static const json_t *point_at(size_t index)
{
    return json_array_get(json_object_get(json_in(file_text("out/sweep.json")), "points"), index);
}

static void assert_point(size_t index, const char *key, const char *part)
{
    assert_contains(result_text(point_at(index), key), part);
}

TEST(a_point_is_the_run_that_its_options_describe)
{
    file_write("s", HEAD "[axes]\nprotocol = wb, wt\np.accounts = 8, 9\n" SHORT);
    assert_contains(err_of(expect(0, SWEEP)), "4 of 4 points passed");
    expect(0, "recxl run --workload ledger --ops 3 --protocol wt -p accounts=8 --out alone");
    const char *digest = result_text(result_in("alone"), "digest");
    assert_string_equal(result_text(json_object_get(point_at(2), "result"), "digest"), digest);
    assert_contains(file_text("out/sweep.csv"), "\n1,\"short\",\"wt\",\"8\",\"done\",0,");
    assert_contains(file_text("out/sweep.csv"), digest);
}

TEST(it_resumes_and_runs_only_what_is_new)
{
    file_write("s", HEAD "[axes]\nseed = 1, 2\n" SHORT);
    expect(0, SWEEP);
    file_write("s", HEAD "[axes]\nseed = 3, 2, 1\n" SHORT);
    const char *progress = err_of(expect(0, SWEEP));
    assert_contains(progress, "2 of 3 points are done already\n[3/3] short seed=3");
    file_write("s", HEAD "options = --cns 2\n[axes]\nseed = 1\n" SHORT);
    assert_contains(err_of(expect(0, SWEEP)), "[1/1] short seed=1");
}

TEST(listed_commands_can_be_run_elsewhere_and_collected)
{
    file_write("s", HEAD "[axes]\ncns = 2, 3\nvar.unused = a, b\n" SHORT);
    script_write("all", out_of(expect(0, SWEEP " --list")));
    expect(0, "./all");
    assert_contains(err_of(expect(0, SWEEP)), "4 of 4 points are done already");
}

TEST(it_goes_on_past_points_that_fail)
{
    file_write("s", HEAD "[axes]\nreplicas = 9, 2\np.accounts = 1, 40\n" SHORT
                         "[case lossy]\noptions = --workload ledger --ops 30 --protocol wb\n"
                         "options = --kill cn1@10us\n");
    assert_contains(err_of(expect(EXIT_CHECK_FAILED, SWEEP)), "1 of 8 points passed");
    assert_point(0, "status", "refused");
    assert_point(2, "status", "failed");
    assert_point(2, "error", "accounts");
    assert_point(3, "status", "done");
    assert_contains(file_text("out/sweep.csv"), "\"data-loss\"");
}

TEST(an_axis_that_does_nothing_is_warned_of)
{
    file_write("s", HEAD "[axes]\np.acounts = 8\n" SHORT);
    assert_contains(strstr(err_of(expect(0, SWEEP)), "; warning: "), "acounts");
    file_write("s", HEAD "[axes]\nkill = cn1@1s\n" SHORT);
    assert_contains(strstr(err_of(expect(0, SWEEP)), "; warning: "), "cn1@1s");
}

TEST(a_point_past_the_timeout_fails)
{
    file_write("s", HEAD "timeout = 100ms\n" ENDLESS);
    expect(EXIT_CHECK_FAILED, SWEEP);
    assert_point(0, "error", "timeout");
    assert_true(no_process_is_left());
}

TEST(an_interruption_keeps_what_is_done_and_leaves_no_process)
{
    file_write("s", HEAD ENDLESS SHORT);
    struct process *sweep = start(SWEEP);
    await(strstr(err_of(sweep), "[1/2] short") != NULL);
    assert_contains(err_of(expect(EXIT_BAD_INPUT, SWEEP)), "another sweep is running");
    kill(sweep->pid, SIGINT);
    finish(sweep, EXIT_CLUSTER_FAILED);
    assert_point(0, "status", "pending");
    assert_point(1, "status", "done");
    assert_true(no_process_is_left());
}

TEST(no_cell_is_a_formula)
{
    file_write("s", HEAD "[axes]\nvar.v = '@a,\"b\"', -1\n[case =1+1]\n"
                         "options = --workload ledger --ops 1\n");
    expect(0, SWEEP);
    assert_contains(file_text("out/sweep.csv"), "\n1,\"'=1+1\",\"'@a,\"\"b\"\"\",\"done\"");
    assert_contains(file_text("out/sweep.csv"), "\"'-1\"");
    assert_point(0, "case", "=1+1");
}

TEST(a_program_gets_its_arguments_input_and_folder)
{
    if (!file_exists("bin/recxl-grid")) {
        print_message("this build has no recxl-cc, or has the sanitizers\n");
        skip();
    }
    assert_int_equal(mkdir("work", ACCESSPERMS), 0);
    file_write("work/data", "30");
    file_write("input", "400");
    file_write("sum.c", "#include <stdio.h>\n#include <stdlib.h>\n"
                        "int main(int n, char **v) { int a = 0, b = 0; scanf(\"%d\", &a);\n"
                        "  fscanf(fopen(\"data\", \"r\"), \"%d\", &b);\n"
                        "  printf(\"%d\\n\", a + b + atoi(v[1])); return 7; }\n");
    expect(0, "recxl-cc -w sum.c -o sum");
    file_write("s", HEAD "options = --cns 2 --cores 3\n"
                         "[case sum]\nprogram = sum {threads}\nstdin = input\nfolder = work\n");
    assert_contains(err_of(expect(EXIT_CHECK_FAILED, SWEEP)), "exit status 7");
    assert_string_equal(file_text("out/%s/output.txt", result_text(point_at(0), "dir")), "436\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(a_point_is_the_run_that_its_options_describe),
        PROCESS_TEST(it_resumes_and_runs_only_what_is_new),
        PROCESS_TEST(listed_commands_can_be_run_elsewhere_and_collected),
        PROCESS_TEST(it_goes_on_past_points_that_fail),
        PROCESS_TEST(an_axis_that_does_nothing_is_warned_of),
        PROCESS_TEST(a_point_past_the_timeout_fails),
        PROCESS_TEST(an_interruption_keeps_what_is_done_and_leaves_no_process),
        PROCESS_TEST(no_cell_is_a_formula),
        PROCESS_TEST(a_program_gets_its_arguments_input_and_folder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
