#include "tests/process/runs.h"

#include <signal.h>
#include <stdlib.h>

#include "libtransport/observer.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"

static void release_json(void *json)
{
    json_decref(json);
}

const json_t *result_in(const char *dir)
{
    struct error error;
    json_t *result = result_load(dir, &error);
    if (result == NULL) {
        fail_msg("%s", error.text);
    }
    return keep(result, release_json);
}

const json_t *json_in(const char *text)
{
    json_error_t error;
    json_t *json = json_loads(text, 0, &error);
    if (json == NULL) {
        fail_msg("%s in: %s", error.text, text);
    }
    return keep(json, release_json);
}

const char *address_of(const char *dir)
{
    await(folder_has(dir, ADDRESS_FILE) || folder_has(dir, RESULT_FILE));
    struct error error;
    struct formatted address;
    if (!run_dir_address(dir, &address, &error)) {
        fail_msg("%s\n%s", error.text, file_text("%s/logs/switch.log", dir));
    }
    return keep(mem_strdup(address.text), free);
}

const json_t *status_of(const char *dir)
{
    struct error error = {"it has ended"};
    struct token token;
    assert_true(token_load(&token, NULL, &error));
    struct observer *observer = observer_connect(address_of(dir), &token, &error);
    json_t *status = NULL;
    if (observer != NULL) {
        observer_next(observer, PATIENCE_S * 1000, &status);
        observer_close(observer);
    }
    keep(status, release_json);
    if (status == NULL || verdict_of(status) != VERDICT_NONE) {
        fail_msg("the run in %s should be going on: %s\n%s", dir, error.text,
                 file_text("%s/logs/switch.log", dir));
    }
    return status;
}

const char *list_of(const json_t *object, const char *key)
{
    const json_t *list = json_object_get(object, key);
    assert_true(json_is_array(list));
    return keep(json_dumps(list, 0), free);
}

const json_t *node_of(const json_t *status, const char *name)
{
    const json_t *nodes = json_object_get(status, "nodes");
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        if (result_is(json_array_get(nodes, i), "name", name)) {
            return json_array_get(nodes, i);
        }
    }
    fail_msg("the status has no node %s", name);
    return NULL;
}

size_t recovered(const json_t *status, const char *key)
{
    const json_t *recoveries = json_object_get(status, "recoveries");
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(recoveries); i++) {
        const json_t *recovery = json_array_get(recoveries, i);
        if (json_is_number(json_object_get(recovery, "finished_ns"))) {
            count += json_array_size(json_object_get(recovery, key));
        }
    }
    return count;
}

void await_commits(const char *dir)
{
    await(result_count(json_object_get(status_of(dir), "counters"), "commits") >= 100);
}

pid_t pid_of(const char *dir, const char *node)
{
    await(*file_text("%s/pids/%s.pid", dir, node) != '\0');
    long pid = strtol(file_text("%s/pids/%s.pid", dir, node), NULL, 10);
    ASSERT(pid > 1); /* to kill(), anything less is a whole group of processes, or init */
    return (pid_t)pid;
}

void signal_node(const char *dir, const char *node, int signal)
{
    assert_int_equal(kill(pid_of(dir, node), signal), 0);
}

const json_t *finish_consistent(struct process *launcher, const char *dir)
{
    finish(launcher, EXIT_OK);
    assert_true(no_process_is_left());
    const json_t *result = result_in(dir);
    assert_string_equal(result_text(result, "verdict"), "consistent");
    assert_int_equal(result_count(result, "lost_stores"), 0);
    assert_string_equal(list_of(result, "warnings"), "[]");
    assert_true(result_count(json_object_get(result, "check"), "commits") > 0);
    return result;
}

static uint64_t amount_of(const json_t *counters, const char *key)
{
    return json_is_real(json_object_get(counters, key)) ? result_time_ps(counters, key)
                                                        : result_count(counters, key);
}

void assert_cores_add_up(const json_t *cores, const json_t *counters, uint64_t length_ps)
{
    assert_true(json_array_size(cores) > 0);
    for (size_t i = 0; i < json_array_size(cores); i++) {
        json_t *core = json_array_get(cores, i);
        uint64_t spent_ps = 0;
        for (void *at = json_object_iter(core); at != NULL; at = json_object_iter_next(core, at)) {
            const char *key = json_object_iter_key(at);
            spent_ps += strstr(key, "_ns") != NULL ? amount_of(core, key) : 0;
            if (i == 0 && json_object_get(counters, key) != NULL) {
                uint64_t sum = 0;
                for (size_t each = 0; each < json_array_size(cores); each++) {
                    sum += amount_of(json_array_get(cores, each), key);
                }
                assert_int_equal(sum, amount_of(counters, key));
            }
        }
        assert_int_equal(spent_ps, length_ps);
    }
}

void assert_same_counters(const json_t *result, const json_t *other)
{
    static const char *const KEYS[] = {"counters", "cores", "program"};
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        const json_t *value = json_object_get(result, KEYS[i]);
        if (value != NULL && !json_equal(value, json_object_get(other, KEYS[i]))) {
            fail_msg("the runs differ in \"%s\"", KEYS[i]);
        }
    }
}
