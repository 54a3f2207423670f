/* Daemons that are started as in containers: in any order, each by itself, and as PID 1. */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "libtransport/daemon_process.h"
#include "libtransport/socket.h"
#include "tests/transport/fake_peer.h"

#define AS_PID_1 "/usr/bin/unshare --user --map-root-user --pid --fork --kill-child "

static bool is_healthy(const char *node)
{
    struct process *check = start("recxl status run --health %s", node);
    await(has_ended(check));
    assert_in_range(check->status, EXIT_OK, EXIT_CHECK_FAILED);
    assert_contains(out_of(check), check->status == EXIT_OK ? "is healthy" : "is unhealthy: ");
    return check->status == EXIT_OK;
}

/* Holds a port on loopback until somebody calls, and hangs up as a proxy would. */
static struct process *start_too_early(const char *command, struct address *address)
{
    struct error error;
    assert_true(address_parse(address, "tcp:127.0.0.1:0", &error));
    int listener = socket_listen(address, false, &error);
    struct process *node = start("%s --switch tcp:localhost:%u", command, address->port);
    int fd = -1;
    await((fd = socket_accept(listener, false, &error)) >= 0);
    close(fd);
    close(listener);
    return node;
}

TEST(a_node_may_come_first_use_a_name_and_keep_its_journal_to_itself)
{
    struct address address;
    struct process *mn = start_too_early("mn_daemon --id mn0 --wait 1h --out own", &address);
    struct process *switch_daemon =
        start_switch(keep(mem_printf("--listen tcp:%u", address.port), free));
    start_node("cn0");
    start_node("cn1");
    start_node("cn2");
    finish(mn, EXIT_OK);
    assert_contains(err_of(mn), "closed the link without an answer; trying again");
    assert_false(file_exists("run/journals/mn0.0.journal"));
    expect(0, "/bin/cp own/journals/mn0.0.journal run/journals");
    const json_t *config = json_object_get(finish_run(switch_daemon), "config");
    assert_string_equal(result_text(config, "run.transport"), "tcp");
}

TEST(a_node_gives_up_on_a_switch_that_never_comes)
{
    struct process *node =
        expect(EXIT_CLUSTER_FAILED, "cn_daemon --switch unix:none --id 0 --wait 20ms");
    assert_contains(err_of(node), "cannot connect to unix:none");
}

TEST(health_follows_the_nodes_and_they_follow_the_switch)
{
    assert_false(is_healthy("switch"));
    struct process *switch_daemon = start_switch(SHARED_MEMORY);
    struct process *cn0 = start_node("cn0");
    struct process *cn1 = start_node("cn1");
    await(has_joined("cn0") && has_joined("cn1"));
    assert_true(is_healthy("switch") && is_healthy("cn1"));
    assert_false(is_healthy("mn0") || is_healthy("cn9"));
    kill(cn1->pid, SIGTERM);
    finish(cn1, 128 + SIGTERM);
    await(result_is(node_of(status_of("run"), "cn1"), "state", "dead"));
    assert_false(is_healthy("cn1") || is_healthy("here"));

    kill(switch_daemon->pid, SIGKILL);
    finish(cn0, EXIT_CLUSTER_FAILED);
    assert_contains(err_of(cn0), "through shared memory");
    assert_contains(err_of(cn0), "the switch closed its link without a goodbye");
    assert_false(is_healthy("switch"));
}

TEST(one_mn_daemon_hosts_those_of_its_ids_that_are_free)
{
    struct process *switch_daemon = start_switch(SHARED_MEMORY " --mns 4 --clock wall");
    start_node("mn1");
    await(has_joined("mn1"));
    struct process *host = start("mn_daemon --switch %s --id mn0-mn2,3", address_of("run"));
    start_node("cn0");
    start_node("cn1");
    start_node("cn2");
    const json_t *result = finish_run(switch_daemon);
    assert_int_equal(result_count(node_of(result, "mn0"), "pid"), host->pid);
    assert_int_equal(result_count(node_of(result, "mn3"), "pid"), host->pid);
    finish(host, EXIT_CLUSTER_FAILED);
    assert_contains(err_of(host), "mn1: refused: mn1 is taken");
}

static struct process *start_any(const char *kind, const char *gets)
{
    struct process *node = start("%s_daemon --switch %s --id any", kind, address_of("run"));
    await(strstr(err_of(node), " joined ") != NULL);
    assert_contains(err_of(node), keep(mem_printf(" %s: joined ", gets), free));
    return node;
}

TEST(any_takes_the_lowest_free_id_until_none_is_left)
{
    struct process *switch_daemon = start_switch(LOOPBACK);
    assert_false(is_healthy("here"));
    start_node("cn1");
    await(has_joined("cn1"));
    start_any("cn", "cn0");
    struct process *last = start_any("cn", "cn2");
    assert_true(is_healthy("here"));
    struct process *extra =
        expect(EXIT_CLUSTER_FAILED, "cn_daemon --switch %s --id any", address_of("run"));
    assert_contains(err_of(extra), "cn_daemon: refused: no id is free");
    start_any("mn", "mn0");
    const json_t *node = node_of(finish_run(switch_daemon), "cn2");
    assert_int_equal(result_count(node, "pid"), last->pid);
    assert_string_equal(result_text(node, "host"), daemon_process_host().text);
}

TEST(a_check_is_saved_only_on_request)
{
    struct process *switch_daemon = start_switch(LOOPBACK);
    start_node("mn0");
    start_node("cn0");
    start_node("cn1");
    start_node("cn2");
    finish_run(switch_daemon);
    assert_string_equal(result_text(result_in("run"), "verdict"), "unchecked");
    expect(EXIT_OK, "recxl check run --save");
    assert_string_equal(result_text(result_in("run"), "verdict"), "consistent");
}

TEST(sigusr1_ends_the_duration_and_the_run_can_be_replayed)
{
    struct process *launcher = start("recxl run --workload ledger --duration 1h --out run");
    await_commits("run");
    signal_node("run", "switch", SIGUSR1);
    finish_consistent(launcher, "run");
    assert_contains(err_of(expect(EXIT_OK, "recxl run --replay run --engine inproc")),
                    "the same digest");
}

TEST(bad_lists_of_ids_are_explained)
{
    static const char *const CASES[][2] = {
        {"mn_daemon --id 3-1", "the range 3-1 runs backwards"},
        {"mn_daemon --id 0,,1", "expected mn0 to mn63, not ''"},
        {"mn_daemon --id mn0-cn3", "not 'cn3'"},
        {"mn_daemon --id 0-64", "not '64'"},
        {"cn_daemon --id 0,1", "each CN is a process of its own"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *said = err_of(expect(EXIT_BAD_INPUT, "%s --switch unix:none", CASES[i][0]));
        assert_contains(said, CASES[i][1]);
    }
}

static void need_pid_namespaces(void)
{
    struct process *trial = start(AS_PID_1 "/bin/true");
    await(has_ended(trial));
    if (trial->status != 0) {
        print_message("this host gives no PID namespace: %s", err_of(trial));
        skip();
    }
}

static void terminate_pid_1(struct process *unshare, const char *once_it_says, int status)
{
    await(strstr(err_of(unshare), once_it_says) != NULL);
    long pid = strtol(file_text("/proc/%d/task/%d/children", unshare->pid, unshare->pid), NULL, 10);
    ASSERT(pid > 1);
    assert_int_equal(kill((pid_t)pid, SIGTERM), 0);
    finish(unshare, status);
}

TEST(as_pid_1_each_daemon_stops_on_sigterm)
{
    need_pid_namespaces();
    terminate_pid_1(start(AS_PID_1 "bin/cn_daemon --switch unix:none --id 0 --wait 1h"),
                    "trying again", 128 + SIGTERM);
    struct process *switch_daemon = start(AS_PID_1 "bin/switch_daemon --workload ledger --out run");
    await(strstr(err_of(switch_daemon), "listening") != NULL);
    assert_true(is_healthy("switch"));
    terminate_pid_1(switch_daemon, "listening", EXIT_CLUSTER_FAILED);
    assert_contains(list_of(result_in("run"), "reasons"), "told by a signal to stop");
}

TEST(as_pid_1_a_cn_dies_on_schedule)
{
    need_pid_namespaces();
    struct process *switch_daemon = start_switch(SHARED_MEMORY " --kill cn2@2us");
    struct process *cn2 = start(AS_PID_1 "bin/cn_daemon --switch %s --id cn2", address_of("run"));
    start_node("mn0");
    start_node("cn0");
    start_node("cn1");
    finish(cn2, 128 + SIGKILL);
    assert_int_equal(recovered(finish_run(switch_daemon), "failed"), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(a_node_may_come_first_use_a_name_and_keep_its_journal_to_itself),
        PROCESS_TEST(a_node_gives_up_on_a_switch_that_never_comes),
        PROCESS_TEST(health_follows_the_nodes_and_they_follow_the_switch),
        PROCESS_TEST(one_mn_daemon_hosts_those_of_its_ids_that_are_free),
        PROCESS_TEST(any_takes_the_lowest_free_id_until_none_is_left),
        PROCESS_TEST(a_check_is_saved_only_on_request),
        PROCESS_TEST(sigusr1_ends_the_duration_and_the_run_can_be_replayed),
        PROCESS_TEST(bad_lists_of_ids_are_explained),
        PROCESS_TEST(as_pid_1_each_daemon_stops_on_sigterm),
        PROCESS_TEST(as_pid_1_a_cn_dies_on_schedule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
