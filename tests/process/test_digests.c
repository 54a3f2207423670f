/* On the virtual clock, a run is the same however it is carried out. */
#include <signal.h>

#include "tests/process/runs.h"
#include "tools/engine/cluster.h"

#define LEDGER_WITH_KILL "recxl run --workload ledger --ops 100 --kill cn2@50us"
#define WORKLOAD_A "source/../shared/ycsb/workloada"

static const char *digest_in(const char *dir)
{
    const char *digest = result_text(result_in(dir), "digest");
    assert_int_equal(strlen(digest), 16);
    return digest;
}

/* Nothing that a CN counted before a scheduled kill is lost, and its time is dead from then on. */
static void check_counters(const json_t *result)
{
    const json_t *counters = json_object_get(result, "counters");
    assert_cores_add_up(json_object_get(result, "cores"), counters,
                        result_time_ps(result, "model_time_ns"));
    assert_int_equal(result_count(counters, "loads") + result_count(counters, "stores") +
                         result_count(counters, "atomics"),
                     result_count(result, "accesses"));
    assert_true(result_real(counters, "dead_ns") > 0);
}

static void compare_engines(const char *command)
{
    struct process *inproc = start("%s --engine inproc --out inproc", command);
    assert_int_equal(recovered(finish_consistent(inproc, "inproc"), "failed"), 1);
    check_counters(result_in("inproc"));
    static const char *const TRANSPORTS[] = {"unix", "tcp", "shm"};
    for (size_t i = 0; i < COUNT_OF(TRANSPORTS); i++) {
        const char *name = TRANSPORTS[i];
        struct process *launcher = start("%s --transport %s --out %s", command, name, name);
        finish_consistent(launcher, name);
        assert_string_equal(digest_in(name), digest_in("inproc"));
        assert_same_counters(result_in(name), result_in("inproc"));
        assert_string_equal(out_of(launcher), out_of(inproc));
    }
}

TEST(engines_and_transports_agree)
{
    compare_engines(LEDGER_WITH_KILL);
    expect(0, LEDGER_WITH_KILL " --engine inproc --seed 2 --out other");
    assert_string_not_equal(digest_in("other"), digest_in("inproc"));
}

TEST(they_agree_with_jitter_dumps_and_a_rejoin)
{
    compare_engines("recxl run --workload random -p verify=on --ops 400 --protocol parallel "
                    "--set fabric.jitter=150ns --set log.dump_period=10us --kill cn1@REPL:300 "
                    "--restart cn1@40us");
}

TEST(they_agree_with_a_queue_at_the_dram)
{
    compare_engines("recxl run --workload random --ops 100 --set memory.bandwidth=3GB/s "
                    "--set log.dump_period=4us --kill cn1@10us");
}

TEST(mns_that_share_a_daemon_change_nothing)
{
    compare_engines(
        "recxl run --workload ledger --ops 20 --mns 5 --set run.mns_per_daemon=3 --kill cn2@9us");
    assert_int_equal(pid_of("shm", "mn0"), pid_of("shm", "mn2"));
    assert_int_equal(pid_of("shm", "mn3"), pid_of("shm", "mn4"));
    assert_int_not_equal(pid_of("shm", "mn2"), pid_of("shm", "mn3"));
    assert_contains(file_text("shm/logs/mn4.log"), "mn4: joined");
}

TEST(a_scheduled_kill_is_a_real_sigkill)
{
    finish_consistent(start(LEDGER_WITH_KILL " --out run"), "run");
    assert_contains(file_text("run/logs/cn2.log"), ") was killed by SIGKILL\n");
    assert_contains(file_text("run/logs/cn1.log"), ") exited with status 0\n");
}

TEST(a_replay_repeats_a_kill_from_outside)
{
    struct process *launcher =
        start("recxl run --workload ledger --duration 1500ms --transport tcp --out run");
    await_commits("run");
    signal_node("run", "cn3", SIGKILL);
    assert_int_equal(recovered(finish_consistent(launcher, "run"), "failed"), 1);

    struct process *inproc = start("recxl run --replay run --engine inproc --out inproc");
    finish_consistent(inproc, "inproc");
    assert_string_equal(digest_in("inproc"), digest_in("run"));
    assert_contains(err_of(inproc), "the same digest as run");
    const json_t *result = result_in("run");
    assert_same_counters(result, result_in("inproc"));
    assert_cores_add_up(json_object_get(result, "cores"), json_object_get(result, "counters"),
                        result_time_ps(result, "model_time_ns"));

    struct process *shm =
        start("recxl run --replay inproc --engine daemons --transport shm --out shm");
    finish_consistent(shm, "shm");
    assert_string_equal(digest_in("shm"), digest_in("run"));
    assert_string_equal(out_of(shm), out_of(launcher));
}

TEST(a_replay_stops_where_the_duration_did)
{
    finish_consistent(start("recxl run --workload ledger --engine inproc --duration 50ms --out a"),
                      "a");
    finish_consistent(start("recxl run --replay a --out b"), "b");
    assert_string_equal(digest_in("b"), digest_in("a"));
}

/* Under way for as long as the test likes, the first run is surely beside the other two. */
TEST(runs_go_side_by_side)
{
    static const char *const TRANSPORTS[] = {"shm", "tcp"};
    for (size_t i = 0; i < COUNT_OF(TRANSPORTS); i++) {
        const char *name = TRANSPORTS[i];
        struct process *endless =
            start("recxl run --workload ledger --duration 1h --transport %s --out %s", name, name);
        await_commits(name);
        struct process *one = start(LEDGER_WITH_KILL " --transport %s", name);
        struct process *two = start(LEDGER_WITH_KILL " --transport %s", name);
        finish(one, 0);
        finish(two, 0);
        assert_string_equal(out_of(one), out_of(two));
        assert_string_equal(list_of(status_of(name), "recoveries"), "[]");
        kill(endless->pid, SIGTERM);
        finish(endless, EXIT_CLUSTER_FAILED);
    }
}

static void capture(void *output, const uint8_t *bytes, size_t size)
{
    buffer_append(output, bytes, size);
}

static void run_quietly(const char *engine, struct buffer *output)
{
    struct config config;
    struct error error;
    config_defaults(&config);
    assert_true(config_set(&config, "run.workload", "ledger", &error) &&
                config_set(&config, "run.ops", "20", &error) &&
                config_set(&config, "run.engine", engine, &error));
    const struct cluster_spec spec = {.config = &config,
                                      .properties = &(struct properties){0},
                                      .dir = engine,
                                      .daemon_dir = BIN_DIR};
    const struct cluster_listener listener = {output, .output = capture};
    json_t *result = cluster_run(&spec, &listener, &error);
    assert_string_equal(result_text(result, "verdict"), "consistent");
    assert_string_equal(result_text(result, "digest"), digest_in(engine));
    json_decref(result);
    assert_null(cluster_run(&spec, &(struct cluster_listener){0}, &error));
    assert_contains(error.text, "already holds");
}

TEST(a_program_can_run_a_cluster_and_capture_its_output)
{
    struct buffer outputs[2] = {{0}};
    run_quietly("inproc", &outputs[0]);
    run_quietly("daemons", &outputs[1]);
    assert_true(no_process_is_left());
    assert_string_equal(digest_in("daemons"), digest_in("inproc"));
    assert_contains(buffer_text(&outputs[0]), "money is conserved");
    assert_string_equal(buffer_text(&outputs[1]), buffer_text(&outputs[0]));
    buffer_free(&outputs[0]);
    buffer_free(&outputs[1]);
}

TEST(the_papers_33_processes_recover)
{
    if (!file_exists(WORKLOAD_A)) {
        print_message(
            "YCSB's own workloada is not in ../shared/ycsb; see docs/testing.md#ycsbs-files\n");
        skip();
    }
    struct process *launcher =
        start("recxl run --config source/examples/paper.ini --workload ycsb -P " WORKLOAD_A
              " -p operationcount=2000 --kill cn0@100us --out run");
    const json_t *result = finish_consistent(launcher, "run");
    assert_int_equal(json_array_size(json_object_get(result, "nodes")), 32);
    assert_int_equal(recovered(result, "failed"), 1);
    assert_contains(out_of(launcher), "[OVERALL], Throughput(ops/sec)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(engines_and_transports_agree),
        PROCESS_TEST(they_agree_with_jitter_dumps_and_a_rejoin),
        PROCESS_TEST(they_agree_with_a_queue_at_the_dram),
        PROCESS_TEST(mns_that_share_a_daemon_change_nothing),
        PROCESS_TEST(a_scheduled_kill_is_a_real_sigkill),
        PROCESS_TEST(a_replay_repeats_a_kill_from_outside),
        PROCESS_TEST(a_replay_stops_where_the_duration_did),
        PROCESS_TEST(runs_go_side_by_side),
        PROCESS_TEST(a_program_can_run_a_cluster_and_capture_its_output),
        PROCESS_TEST(the_papers_33_processes_recover),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
