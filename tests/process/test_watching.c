/* What a person sees of a run while it goes on. */
#include <fcntl.h>
#include <pty.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "libnode/buffer.h"
#include "tests/process/runs.h"

TEST(status_shows_a_death_live)
{
    struct process *launcher = start("recxl run --workload ledger --duration 1h --out run");
    await_commits("run");
    struct process *watcher = start("recxl status run --watch");
    await(strstr(out_of(watcher), "4 of 4 CNs live") != NULL);
    signal_node("run", "cn1", SIGKILL);
    await(strstr(out_of(watcher), "cn1   dead     set") != NULL);
    await(strstr(err_of(launcher), "cn1 closed") != NULL);

    const char *table = out_of(expect(0, "recxl status run"));
    assert_contains(table, "3 of 4 CNs live");
    assert_contains(table, "Viral_Status");
    const char *address = address_of("run");
    const json_t *status = json_in(out_of(expect(0, "recxl status %s --json", address)));
    assert_string_equal(result_text(status, "phase"), "running");
    assert_true(json_is_true(json_object_get(node_of(status, "cn1"), "viral_status")));
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl check run")), "still going");

    kill(launcher->pid, SIGTERM);
    finish(watcher, 0);
    assert_contains(out_of(watcher), "verdict     failed");
    finish(launcher, EXIT_CLUSTER_FAILED);
    expect(EXIT_CLUSTER_FAILED, "recxl status %s", address);
}

TEST(status_shows_a_finished_run)
{
    expect(0, "recxl run --workload ledger --ops 50 --engine inproc --kill cn0@5us --out run");
    const char *text = out_of(expect(0, "recxl status run --watch"));
    assert_contains(text, "cn0   dead");
    assert_contains(text, "verdict     consistent");
    assert_string_equal(out_of(expect(0, "recxl status run --json")), file_text("run/result.json"));
}

static const char *run_on_a_terminal(const char *command)
{
    int screen = -1;
    int line = -1;
    assert_int_equal(openpty(&screen, &line, NULL, NULL, NULL), 0);
    setenv("TERM", "xterm", true);
    struct process *launcher = start_with(-1, line, command);
    close(line);
    struct buffer text = {0};
    char bytes[256];
    for (ssize_t size; (size = read(screen, bytes, sizeof bytes)) > 0;) {
        buffer_append(&text, bytes, (size_t)size);
    }
    close(screen);
    const char *shown = keep((char *)buffer_text(&text), free);
    finish(launcher, 0);
    return shown;
}

TEST(a_terminal_gets_a_progress_line_that_is_erased)
{
    static const char *const COMMANDS[] = {
        "recxl run --workload ledger --ops 20 --engine daemons",
        "recxl run --workload ledger --ops 20 --engine inproc",
    };
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        const char *shown = run_on_a_terminal(COMMANDS[i]);
        assert_contains(shown, i == 0 ? "\r\033[Kjoining: " : "\r\033[Ksetup: ");
        assert_contains(shown, "\r\033[K\r\nverdict");
    }
}

TEST(a_closed_standard_output_is_no_failure)
{
    int ends[2];
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    close(ends[0]);
    finish_consistent(start_with(ends[1], -1, "recxl run --workload ledger --ops 20 --out a"), "a");
    finish_consistent(
        start_with(ends[1], ends[1], "recxl run --workload ledger --engine inproc --out b"), "b");
    close(ends[1]);
    assert_contains(file_text("a/output.txt"), "money is conserved");
}

TEST(the_largest_cluster_has_a_short_table)
{
    struct process *launcher =
        start("recxl run --workload random --ops 20 --cns 64 --mns 64 --cores 1 --out run");
    finish_consistent(launcher, "run");
    assert_contains(err_of(launcher), "and 48 more, in run/pids");
    assert_true(file_exists("run/pids/cn63.pid") && file_exists("run/pids/mn63.pid"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(status_shows_a_death_live),
        PROCESS_TEST(status_shows_a_finished_run),
        PROCESS_TEST(a_terminal_gets_a_progress_line_that_is_erased),
        PROCESS_TEST(a_closed_standard_output_is_no_failure),
        PROCESS_TEST(the_largest_cluster_has_a_short_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
