/* CNs that come back: restarted, which is allowed, or woken after they were fenced, which is not.
 */
#include <signal.h>

#include "tests/process/runs.h"

static void assert_rejoined(const json_t *result, const char *name)
{
    const json_t *node = node_of(result, name);
    assert_int_equal(recovered(result, "failed"), 1);
    assert_int_equal(recovered(result, "rejoined"), 1);
    assert_string_equal(result_text(node, "state"), "live");
    assert_int_equal(result_count(node, "generation"), 1);
    assert_int_equal(result_count(node, "pid"), pid_of("run", name));
    assert_int_equal(result_count(result, "replicas"), 3);
}

static void scheduled_restart(const char *clock)
{
    struct process *launcher = start("recxl run --workload ledger --cns 3 --ops 150 --clock %s "
                                     "--kill cn2@20us --restart cn2@60us --out run",
                                     clock);
    assert_rejoined(finish_consistent(launcher, "run"), "cn2");
    const char *log = file_text("run/logs/cn2.log");
    assert_contains(log, "was killed by SIGKILL");
    assert_contains(log, "exited with status 0");
}
ON_BOTH_CLOCKS(scheduled_restart)

static void restart_by_hand(const char *clock)
{
    struct process *launcher =
        start("recxl run --workload ledger --cns 3 --duration 3s --clock %s --out run", clock);
    await_commits("run");
    const char *address = address_of("run");
    struct process *twin = expect(EXIT_CLUSTER_FAILED, "cn_daemon --switch %s --id cn1", address);
    assert_contains(err_of(twin), "refused");

    signal_node("run", "cn1", SIGKILL);
    await(recovered(status_of("run"), "failed") == 1);
    struct process *successor = start("cn_daemon --switch %s --id cn1", address);
    finish(successor, 0);
    assert_rejoined(finish_consistent(launcher, "run"), "cn1");
    assert_int_equal(pid_of("run", "cn1"), successor->pid);
    if (strcmp(clock, "virtual") == 0) {
        assert_contains(err_of(expect(0, "recxl run --replay run")), "the same digest");
    }
}
ON_BOTH_CLOCKS(restart_by_hand)

static void frozen_and_fenced(const char *clock)
{
    struct process *launcher = start("recxl run --workload ledger --duration 4s --set "
                                     "switch.timeout=1500ms --clock %s --out run",
                                     clock);
    await_commits("run");
    signal_node("run", "cn3", SIGSTOP);
    await(recovered(status_of("run"), "failed") == 1);
    uint64_t commits = result_count(node_of(status_of("run"), "cn3"), "commits");
    signal_node("run", "cn3", SIGCONT);
    finish(launcher, 0);

    const json_t *result = result_in("run");
    assert_string_equal(result_text(result, "verdict"), "consistent");
    assert_int_equal(recovered(result, "failed"), 1);
    assert_true(json_is_true(json_object_get(node_of(result, "cn3"), "viral_status")));
    assert_int_equal(result_count(node_of(result, "cn3"), "commits"), commits);
    assert_contains(file_text("run/logs/cn3.log"), "fenced");
    assert_contains(file_text("run/logs/cn3.log"), "exited with status 3");
}
ON_BOTH_CLOCKS(frozen_and_fenced)

TEST(a_cn_that_never_wakes_does_not_outlast_the_run)
{
    struct process *launcher =
        start("recxl run --workload ledger --duration 2s --set switch.timeout=1500ms --out run");
    await_commits("run");
    signal_node("run", "cn0", SIGSTOP);
    assert_int_equal(recovered(finish_consistent(launcher, "run"), "failed"), 1);
    assert_contains(file_text("run/logs/cn0.log"), "the launcher ended it");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(scheduled_restart_virtual),
        PROCESS_TEST(scheduled_restart_wall),
        PROCESS_TEST(restart_by_hand_virtual),
        PROCESS_TEST(restart_by_hand_wall),
        PROCESS_TEST(frozen_and_fenced_virtual),
        PROCESS_TEST(frozen_and_fenced_wall),
        PROCESS_TEST(a_cn_that_never_wakes_does_not_outlast_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
