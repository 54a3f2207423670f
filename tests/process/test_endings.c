/* Runs that are cut short say why, and leave nothing behind. */
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "tests/process/runs.h"
#include "tools/common/interrupt.h"
#include "tools/engine/children.h"

static struct process *start_endless(const char *clock, const char *options)
{
    struct process *launcher =
        start("recxl run --workload ledger --duration 1h --clock %s%s --out run", clock, options);
    await_commits("run");
    return launcher;
}

/* A Unix socket without a file, and shared memory without one: then both go with the processes. */
static void assert_nothing_would_stay(void)
{
    static const char *const NODES[] = {"switch", "mn0", "cn0"};
    assert_contains(address_of("run"), "unix:@");
    for (size_t i = 0; i < COUNT_OF(NODES); i++) {
        const char *maps = file_text("/proc/%d/maps", (int)pid_of("run", NODES[i]));
        assert_contains(maps, "_daemon");
        assert_null(strstr(maps, "/dev/shm"));
    }
}

/* The inode of the one piece of shared memory that a node maps. */
static unsigned long rings_of(const char *node)
{
    const char *maps = file_text("/proc/%d/maps", (int)pid_of("run", node));
    const char *name = strstr(maps, "/memfd:recxl-rings");
    assert_non_null(name);
    assert_null(strstr(name + 1, "/memfd:"));
    const char *device = memrchr(maps, ':', (size_t)(name - maps));
    return strtoul(strchr(device, ' '), NULL, 10);
}

static void assert_no_node_maps_anothers_rings(void)
{
    static const char *const NODES[] = {"cn0", "cn1", "cn2", "cn3", "mn0", "mn1"};
    for (size_t i = 0; i < COUNT_OF(NODES); i++) {
        for (size_t other = 0; other < i; other++) {
            assert_int_not_equal(rings_of(NODES[i]), rings_of(NODES[other]));
        }
    }
}

static const json_t *finish_failed(struct process *launcher, const char *reason)
{
    finish(launcher, EXIT_CLUSTER_FAILED);
    assert_true(no_process_is_left());
    const json_t *result = result_in("run");
    assert_string_equal(result_text(result, "verdict"), "failed");
    assert_true(json_is_null(json_object_get(result, "digest")));
    assert_contains(list_of(result, "reasons"), reason);
    assert_contains(err_of(launcher), reason);
    assert_contains(out_of(expect(EXIT_CLUSTER_FAILED, "recxl check run")), reason);
    return result;
}

static void dead_mn(const char *clock)
{
    struct process *launcher = start_endless(clock, "");
    signal_node("run", "mn1", SIGKILL);
    finish_failed(launcher, "mn1");
}
ON_BOTH_CLOCKS(dead_mn)

TEST(a_dead_switch_leaves_its_last_status_as_the_result)
{
    struct process *launcher = start_endless("virtual", " --kill cn2@1us");
    await(strstr(err_of(launcher), "  cn2 was") != NULL);
    signal_node("run", "switch", SIGKILL);
    const json_t *result = finish_failed(launcher, "was killed by SIGKILL before the run ended");
    assert_string_equal(result_text(node_of(result, "cn2"), "state"), "dead");
}

TEST(a_switch_that_never_listens_is_reported)
{
    copy_program("recxl");
    copy_program("mn_daemon");
    copy_program("cn_daemon");
    script_write("switch_daemon", "exit 7");
    finish_failed(start("./recxl run --workload ledger --out run"), "exited with status 7");
}

TEST(the_death_of_every_cn_names_the_lines_that_it_cost)
{
    expect(EXIT_CHECK_FAILED, "recxl run --workload ledger --cns 1 --kill cn0@5us --out run");
    const json_t *result = result_in("run");
    assert_string_equal(result_text(result, "verdict"), "unrecoverable");
    assert_contains(list_of(result, "reasons"), "every CN has died");
    assert_contains(list_of(result, "reasons"), "nobody can vouch for them: 0x");
    assert_int_equal(result_count(result, "lost_stores"), 0);
}

/* A terminal sends Ctrl-C to the whole process group. */
TEST(ctrl_c_leaves_a_result_and_no_process)
{
    struct process *launcher = start_endless("virtual", "");
    assert_nothing_would_stay();
    assert_no_node_maps_anothers_rings();
    signal_node("run", "cn1", SIGSTOP);
    kill(-launcher->pid, SIGINT);
    const json_t *result = finish_failed(launcher, "interrupted by SIGINT");
    assert_string_equal(list_of(result, "recoveries"), "[]");
    assert_true(result_count(result, "accesses") > 0);
}

/* As after a Ctrl-C in a run's first moments. A switch that missed it would wait an hour. */
TEST(a_daemon_obeys_a_sigterm_that_comes_before_its_exec)
{
    assert_int_equal(mkdir("logs", S_IRWXU) | mkdir("pids", S_IRWXU), 0);
    script_write("switch_daemon", "exec sleep 3600");
    struct children children = {.dir = ".", .daemon_dir = "."};
    interrupt_catch();
    for (unsigned i = 0; i < 20; i++) {
        pid_t pid =
            children_start(&children, SWITCH_ID, 1, (const char *[]){NULL}, -1, &(struct error){0});
        assert_true(pid > 1 && kill(pid, SIGTERM) == 0);
        const struct child *child = NULL;
        await((child = children_reap(&children)) != NULL);
        assert_int_equal(WTERMSIG(child->wait_status), SIGTERM);
    }
    interrupt_release();
    children_end(&children);
}

TEST(sigterm_ends_a_run_whose_switch_is_stopped)
{
    struct process *launcher = start_endless("wall", " --transport tcp");
    signal_node("run", "switch", SIGSTOP);
    await(is_stopped(pid_of("run", "switch")));
    kill(launcher->pid, SIGTERM);
    finish_failed(launcher, "interrupted by SIGTERM");
}

TEST(ctrl_c_ends_the_inproc_engine)
{
    struct process *launcher =
        start("recxl run --workload ledger --duration 1h --engine inproc --out run");
    await(file_exists("run/journals/cn0.0.journal"));
    kill(launcher->pid, SIGINT);
    finish_failed(launcher, "interrupted by SIGINT");
}

TEST(the_launchers_own_death_takes_even_stopped_daemons)
{
    struct process *launcher = start_endless("virtual", "");
    assert_nothing_would_stay();
    signal_node("run", "cn1", SIGSTOP);
    signal_node("run", "switch", SIGSTOP);
    await(is_stopped(pid_of("run", "cn1")) && is_stopped(pid_of("run", "switch")));
    kill(launcher->pid, SIGKILL);
    finish(launcher, 128 + SIGKILL);
    await(no_process_is_left());
    assert_contains(err_of(expect(EXIT_CLUSTER_FAILED, "recxl status run")), "was cut off");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(dead_mn_virtual),
        PROCESS_TEST(dead_mn_wall),
        PROCESS_TEST(a_dead_switch_leaves_its_last_status_as_the_result),
        PROCESS_TEST(a_switch_that_never_listens_is_reported),
        PROCESS_TEST(the_death_of_every_cn_names_the_lines_that_it_cost),
        PROCESS_TEST(ctrl_c_leaves_a_result_and_no_process),
        PROCESS_TEST(a_daemon_obeys_a_sigterm_that_comes_before_its_exec),
        PROCESS_TEST(sigterm_ends_a_run_whose_switch_is_stopped),
        PROCESS_TEST(ctrl_c_ends_the_inproc_engine),
        PROCESS_TEST(the_launchers_own_death_takes_even_stopped_daemons),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
