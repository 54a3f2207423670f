/* `kill -9` from outside, at moments that the run did not choose. */
#include <signal.h>
#include <stdlib.h>

#include "tests/process/runs.h"

static struct process *start_ledger(const char *clock, const char *options)
{
    struct process *launcher =
        start("recxl run --workload ledger --clock %s %s --out run", clock, options);
    await_commits("run");
    return launcher;
}

static void kill_cn0(const char *clock)
{
    struct process *launcher = start_ledger(clock, "--duration 2s");
    signal_node("run", "cn0", SIGKILL);
    const json_t *result = finish_consistent(launcher, "run");
    assert_int_equal(recovered(result, "failed"), 1);
    assert_string_equal(result_text(node_of(result, "cn0"), "state"), "dead");
    assert_contains(out_of(launcher), "dead workers 4");
    assert_contains(out_of(launcher), "money is conserved");
    assert_null(strstr(err_of(launcher), "fewer than"));
}
ON_BOTH_CLOCKS(kill_cn0)

static void kill_two_at_once(const char *clock)
{
    struct process *launcher = start_ledger(clock, "--duration 2s --cns 5");
    signal_node("run", "cn1", SIGKILL);
    signal_node("run", "cn2", SIGKILL);
    assert_int_equal(recovered(finish_consistent(launcher, "run"), "failed"), 2);
    assert_contains(out_of(launcher), "dead workers 8");
}
ON_BOTH_CLOCKS(kill_two_at_once)

TEST(kill_two_at_once_on_unix_sockets)
{
    kill_two_at_once("virtual --transport unix");
}

TEST(kill_two_at_once_on_tcp)
{
    kill_two_at_once("wall --set clock.dilation=0 --transport tcp");
}

static void kill_down_to_the_last(const char *clock)
{
    static const char *const VICTIMS[] = {"cn2", "cn0", "cn1"};
    struct process *launcher = start_ledger(clock, "--duration 3s");
    for (size_t i = 0; i < COUNT_OF(VICTIMS); i++) {
        await(recovered(status_of("run"), "failed") == i);
        signal_node("run", VICTIMS[i], SIGKILL);
    }
    const json_t *result = finish_consistent(launcher, "run");
    assert_int_equal(recovered(result, "failed"), 3);
    assert_int_equal(result_count(result, "replicas"), 1);
    assert_contains(err_of(launcher), "1, fewer than the 3 configured");
}
ON_BOTH_CLOCKS(kill_down_to_the_last)

/* Gives the scratch folder a recxl whose cn1 runs a shell command in place of its daemon. */
static void replace_cn1(const char *command)
{
    copy_program("recxl");
    copy_program("switch_daemon");
    copy_program("mn_daemon");
    char *script = mem_printf("[ $4 != cn1 ] || %s; exec bin/cn_daemon \"$@\"", command);
    script_write("cn_daemon", keep(script, free));
}

/* With an hour to join, the run can end only if the launcher reports the death. */
static void kill_while_joining(const char *clock)
{
    replace_cn1("kill -STOP $$");
    struct process *launcher = start("./recxl run --workload ledger --ops 20 --clock %s "
                                     "--set switch.join_timeout=1h --out run",
                                     clock);
    await(is_stopped(pid_of("run", "cn1")));
    assert_string_equal(result_text(status_of("run"), "phase"), "joining");
    signal_node("run", "cn1", SIGKILL);
    const json_t *result = finish_consistent(launcher, "run");
    assert_string_equal(result_text(node_of(result, "cn1"), "state"), "dead");
}
ON_BOTH_CLOCKS(kill_while_joining)

TEST(a_cn_that_fails_by_itself_is_survived_but_reported)
{
    replace_cn1("exit 9");
    struct process *launcher = expect(0, "./recxl run --workload ledger --ops 20 --out run");
    assert_contains(list_of(result_in("run"), "warnings"), "exited with status 9");
    assert_contains(err_of(launcher), "see run/logs/cn1.log");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(kill_cn0_virtual),
        PROCESS_TEST(kill_cn0_wall),
        PROCESS_TEST(kill_two_at_once_virtual),
        PROCESS_TEST(kill_two_at_once_wall),
        PROCESS_TEST(kill_two_at_once_on_unix_sockets),
        PROCESS_TEST(kill_two_at_once_on_tcp),
        PROCESS_TEST(kill_down_to_the_last_virtual),
        PROCESS_TEST(kill_down_to_the_last_wall),
        PROCESS_TEST(kill_while_joining_virtual),
        PROCESS_TEST(kill_while_joining_wall),
        PROCESS_TEST(a_cn_that_fails_by_itself_is_survived_but_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
