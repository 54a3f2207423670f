/* What a run leaves in its folder, and what `check`, `status` and --replay make of it. */
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/process/runs.h"

#define SHORT_RUN "recxl run --workload ledger --ops 20"

static size_t count_files(const char *pattern)
{
    glob_t found;
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static void edit_result(const char *original, const char *old, const char *new)
{
    const char *at = strstr(original, old);
    ASSERT(at != NULL);
    char *text = mem_printf("%.*s%s%s", (int)(at - original), original, new, at + strlen(old));
    file_write("run/result.json", keep(text, free));
}

TEST(a_run_fills_its_folder_and_tells_of_it)
{
    struct process *launcher = start(SHORT_RUN " -p accounts=50 --out deep/run/");
    const json_t *result = finish_consistent(launcher, "deep/run");
    assert_int_equal(count_files("deep/run/pids/*.pid"), 7);
    assert_int_equal(count_files("deep/run/logs/*.log"), 7);
    assert_int_equal(count_files("deep/run/journals/*"), 6);
    assert_contains(file_text("deep/run/config.ini"), "ops = 20\n");
    assert_contains(file_text("deep/run/workload.properties"), "accounts=50");
    assert_int_equal(pid_of("deep/run", "mn1"), result_count(node_of(result, "mn1"), "pid"));

    assert_contains(out_of(launcher), "320 transfers acknowledged, all in memory");
    assert_string_equal(out_of(launcher), file_text("deep/run/output.txt"));
    const char *hint = keep(mem_printf("kill -9 %d\n", (int)pid_of("deep/run", "cn2")), free);
    assert_contains(err_of(launcher), hint);
    assert_contains(err_of(launcher), "consistent");
    assert_contains(err_of(launcher), "deep/run/result.json");
    assert_null(strchr(err_of(launcher), '\r'));
}

TEST(no_run_overwrites_another)
{
    assert_int_equal(mkdir("run", 0700), 0);
    file_write("run/notes.txt", "mine");
    expect(0, SHORT_RUN " --engine inproc --out run");
    assert_false(file_exists("run/pids") || file_exists("run/logs"));
    const char *result = file_text("run/result.json");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, SHORT_RUN " --seed 2 --out run")),
                    "run already holds");
    expect(EXIT_BAD_INPUT, "recxl run --replay run --out run");
    assert_string_equal(file_text("run/result.json"), result);
    assert_string_equal(file_text("run/notes.txt"), "mine");

    expect(0, SHORT_RUN " --engine inproc");
    expect(0, SHORT_RUN " --engine inproc");
    assert_int_equal(count_files("runs/*/result.json"), 2);
}

TEST(write_back_fails_the_checker)
{
    struct process *launcher =
        expect(1, "recxl run --workload random --ops 2000 --protocol wb --kill cn2@50us --out run");
    const json_t *result = result_in("run");
    assert_string_equal(result_text(result, "verdict"), "data-loss");
    assert_true(result_count(result, "lost_stores") > 0);
    assert_contains(list_of(result, "reasons"), "last written by cn2");

    const char *before = file_text("run/result.json");
    const char *verdict = out_of(expect(1, "recxl check run"));
    assert_contains(verdict, "data-loss");
    assert_contains(err_of(launcher), verdict);
    assert_string_equal(file_text("run/result.json"), before);
}

TEST(check_reads_the_journals_again)
{
    expect(0, SHORT_RUN " --engine inproc --out run");
    assert_contains(out_of(expect(0, "recxl check run")), "consistent");
    assert_int_equal(truncate("run/journals/cn1.0.journal", 100), 0);
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl check run")), "cn1.0.journal");
}

TEST(a_run_without_the_checker_is_unchecked)
{
    expect(0, SHORT_RUN " --check off --out run");
    assert_string_equal(result_text(result_in("run"), "verdict"), "unchecked");
    assert_int_equal(count_files("run/journals/*"), 0);
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl check run")), "--check off");
}

TEST(daemons_started_by_hand_leave_a_folder_to_check)
{
    struct process *daemons[4];
    daemons[0] = start("switch_daemon --workload ledger --ops 20 --cns 2 --mns 1 --out run");
    daemons[1] = start("mn_daemon --switch %s --id mn0", address_of("run"));
    daemons[2] = start("cn_daemon --switch %s --id cn0", address_of("run"));
    daemons[3] = start("cn_daemon --switch %s --id cn1", address_of("run"));
    for (size_t i = 0; i < COUNT_OF(daemons); i++) {
        finish(daemons[i], 0);
    }
    assert_contains(out_of(expect(0, "recxl check run")), "consistent");
    assert_string_equal(result_text(result_in("run"), "verdict"), "unchecked");
    assert_contains(out_of(expect(0, "recxl status run")), "the checker has not run yet");
}

TEST(a_damaged_result_is_refused_by_every_reader)
{
    static const char *const CASES[][3] = {
        {"\"format\": 1", "\"format\": 2", "format 2 is unknown"},
        {"\"format\": 1", "\"format\": \"1\"", "\"format\" must be a whole number"},
        {"\"format\": 1", "\"format\" 1", "result.json:2: not valid JSON"},
        {"\"verdict\": \"consistent\"", "\"verdict\": null", "\"verdict\" must be"},
    };
    static const char *const READERS[] = {"check", "status", "run --replay"};
    expect(0, SHORT_RUN " --engine inproc --out run");
    const char *original = file_text("run/result.json");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        edit_result(original, CASES[i][0], CASES[i][1]);
        for (size_t j = 0; j < COUNT_OF(READERS); j++) {
            assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl %s run", READERS[j])),
                            CASES[i][2]);
        }
    }
    assert_false(file_exists("runs"));

    edit_result(original, "{\n", "\xef\xbb\xbf{\r\n");
    expect(0, "recxl check run");
    assert_contains(err_of(expect(0, "recxl run --replay run --engine daemons")), "same digest");
}

TEST(a_replay_that_differs_fails)
{
    expect(0, SHORT_RUN " --engine inproc --out run");
    edit_result(file_text("run/result.json"), result_text(result_in("run"), "digest"),
                "0123456789abcdef");
    assert_contains(err_of(expect(1, "recxl run --replay run")), "DIFFERS");
}

TEST(a_wall_clock_run_reports_its_round_trip_and_has_no_replay)
{
    struct process *launcher = start(SHORT_RUN " --clock wall --out run");
    finish_consistent(launcher, "run");
    assert_contains(err_of(launcher), "measured, 200 ns configured: the host");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl run --replay run")), "wall clock");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(a_run_fills_its_folder_and_tells_of_it),
        PROCESS_TEST(no_run_overwrites_another),
        PROCESS_TEST(write_back_fails_the_checker),
        PROCESS_TEST(check_reads_the_journals_again),
        PROCESS_TEST(a_run_without_the_checker_is_unchecked),
        PROCESS_TEST(daemons_started_by_hand_leave_a_folder_to_check),
        PROCESS_TEST(a_damaged_result_is_refused_by_every_reader),
        PROCESS_TEST(a_replay_that_differs_fails),
        PROCESS_TEST(a_wall_clock_run_reports_its_round_trip_and_has_no_replay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
