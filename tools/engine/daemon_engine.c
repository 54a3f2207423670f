/* Starts a process for each node, follows the switch as an observer, and leaves none behind. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "libtransport/folder.h"
#include "libtransport/host_clock.h"
#include "libtransport/observer.h"
#include "tools/common/interrupt.h"
#include "tools/engine/children.h"
#include "tools/engine/engine.h"
#include "tools/engine/relay.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"

enum {
    /* Signals cut both waits short. The limits are for one that came just before the wait. */
    STATUS_WAIT_MS = 50,
    NAP_MS = 1,
    GRACE_S = 10, /* for a daemon that has been told to exit */
};

struct cluster {
    const struct launch *launch;
    struct error *failure;
    struct children children;
    struct formatted address;  /* empty until the switch has published it */
    struct observer *observer; /* NULL before the switch listens, and once it has gone */
    struct relay relay;
    json_t *status;
    int64_t pids[NODE_IDS];
    uint64_t generations[MAX_CNS]; /* the last for which a process has been started */
    uint64_t give_up_ns;           /* on the switch, once it has been told to end; otherwise 0 */
};

static bool has_failed(const struct cluster *cluster)
{
    return cluster->failure->text[0] != '\0';
}

/* The switch is the first child. */
static const struct child *switch_child(const struct cluster *cluster)
{
    return &cluster->children.items[0];
}

static void nap(void)
{
    poll(NULL, 0, NAP_MS);
}

static bool start_switch(struct cluster *cluster)
{
    const char *dir = cluster->launch->dir;
    int output_fd = folder_open(dir, OUTPUT_FILE, O_WRONLY, cluster->failure);
    if (output_fd < 0) {
        return false;
    }
    struct formatted config = formatted("%s/" CONFIG_FILE, dir);
    struct formatted properties = formatted("%s/" PROPERTIES_FILE, dir);
    struct formatted replay = formatted("%s/" REPLAY_FILE, dir);
    const char *replay_option = cluster->launch->spec->replay == NULL ? NULL : "--replay";
    const char *arguments[] = {"--config",    config.text, "-P", properties.text, "--out", dir,
                               replay_option, replay.text, NULL};
    cluster->pids[SWITCH_ID] =
        children_start(&cluster->children, SWITCH_ID, 1, arguments, output_fd, cluster->failure);
    close(output_fd);

    return cluster->pids[SWITCH_ID] != 0;
}

static void start_daemon(struct cluster *cluster, unsigned id, unsigned count)
{
    if (has_failed(cluster)) {
        return;
    }
    struct formatted names =
        count == 1 ? formatted("%s", node_name(id).text)
                   : formatted("%s-%s", node_name(id).text, node_name(id + count - 1).text);
    const char *arguments[] = {"--switch", cluster->address.text, "--id", names.text, NULL};
    pid_t pid = children_start(&cluster->children, id, count, arguments, -1, cluster->failure);
    for (unsigned i = 0; i < count; i++) {
        cluster->pids[id + i] = pid;
    }
}

/* The observer comes first, so that the end of any node can be reported. */
static void start_nodes(struct cluster *cluster)
{
    const struct launch *launch = cluster->launch;
    const struct config *config = launch->spec->config;
    struct token token; /* the daemons inherit the variable that names it */
    if (run_dir_address(launch->dir, &cluster->address, cluster->failure) &&
        token_load(&token, NULL, cluster->failure)) {
        cluster->observer = observer_connect(cluster->address.text, &token, cluster->failure);
    }
    if (launch->daemon_dir == NULL) {
        /* A program that is the whole cluster waits for nobody, and may have ended already. */
        cluster->failure->text[0] = '\0';
        return;
    }
    for (unsigned mn = 0; mn < config->cluster.mns; mn += (unsigned)config->run.mns_per_daemon) {
        start_daemon(cluster, FIRST_MN + mn,
                     (unsigned)min_u64(config->run.mns_per_daemon, config->cluster.mns - mn));
    }
    for (unsigned cn = 0; cn < config->cluster.cns; cn++) {
        start_daemon(cluster, cn, 1);
    }
    if (!has_failed(cluster) && launch->listener->started != NULL) {
        launch->listener->started(launch->listener->context, cluster->pids);
    }
}

/* Starts a CN that the run expects, or notes the pid of one that was restarted by hand. */
static void follow_cn(struct cluster *cluster, unsigned cn, const json_t *node)
{
    uint64_t generation = result_count(node, "generation");
    int64_t pid = (int64_t)result_count(node, "pid");
    bool has_joined = result_is(node, "state", "waiting") || result_is(node, "state", "live");
    if (result_is(node, "state", "expected") && generation > cluster->generations[cn]) {
        cluster->generations[cn] = generation;
        start_daemon(cluster, cn, 1);
    } else if (has_joined && pid != cluster->pids[cn]) {
        cluster->pids[cn] = pid;
        children_write_pid(&cluster->children, cn, pid, cluster->failure);
    }
}

static void take_status(struct cluster *cluster, json_t *status)
{
    json_decref(cluster->status);
    cluster->status = status;

    bool follows = cluster->launch->daemon_dir != NULL && verdict_of(status) == VERDICT_NONE;
    RESULT_FOR_EACH (node, status, "nodes") {
        unsigned id = 0;
        if (follows && node_parse(result_text(node, "name"), &id) && is_cn(id)) {
            follow_cn(cluster, id, node);
        }
    }
    launch_show_status(cluster->launch, status);
}

static void observe(struct cluster *cluster)
{
    json_t *status = NULL;
    enum observed observed = observer_next(cluster->observer, STATUS_WAIT_MS, &status);
    if (observed == OBSERVED_STATUS) {
        take_status(cluster, status);
    } else if (observed == OBSERVED_END) {
        observer_close(cluster->observer);
        cluster->observer = NULL;
    }
}

static void reap(struct cluster *cluster)
{
    for (const struct child *child; (child = children_reap(&cluster->children)) != NULL;) {
        if (child->id != SWITCH_ID && cluster->observer != NULL) {
            observer_report_exit(cluster->observer, child->id, child->pid);
        }
    }
}

/* Asks the switch to end the run if there is a cause. False once it has had its time for that. */
static bool keeps_waiting(struct cluster *cluster)
{
    if (cluster->give_up_ns == 0 && (interrupt_signal() != 0 || has_failed(cluster))) {
        cluster->give_up_ns = host_now_ns() + GRACE_S * NS_PER_S;
        kill(switch_child(cluster)->pid, SIGTERM);
        kill(switch_child(cluster)->pid, SIGCONT);
    }
    return cluster->give_up_ns == 0 || host_now_ns() < cluster->give_up_ns;
}

static void follow(struct cluster *cluster)
{
    while (switch_child(cluster)->running && keeps_waiting(cluster)) {
        if (cluster->observer != NULL) {
            observe(cluster);
        } else if (cluster->address.text[0] == '\0' && cluster->give_up_ns == 0 &&
                   folder_has(cluster->launch->dir, ADDRESS_FILE)) {
            start_nodes(cluster);
        } else {
            nap();
        }
        reap(cluster);
        relay_forward(&cluster->relay);
    }
}

/* The switch's own result, if it wrote one, takes the place of the last status. */
static void take_result(struct cluster *cluster)
{
    const char *dir = cluster->launch->dir;
    struct error why;
    json_t *result = result_load(dir, &why);
    if (result != NULL) {
        json_decref(cluster->status);
        cluster->status = result;
    } else if (folder_has(dir, RESULT_FILE)) {
        *cluster->failure = why;
    } else if (!switch_child(cluster)->running) {
        error_set(cluster->failure, "the %s before the run ended; see %s/logs/switch.log",
                  child_describe_end(switch_child(cluster)).text, dir);
    } else {
        error_set(cluster->failure, "the switch did not end the run within %d s", GRACE_S);
    }
    if (interrupt_signal() != 0 && (result == NULL || verdict_of(result) == VERDICT_FAILED)) {
        *cluster->failure = interrupt_reason();
    }
}

/* Only members of a run that ended in good order have been told to exit. */
static bool is_leaving(const struct cluster *cluster, const struct child *child)
{
    RESULT_FOR_EACH (node, cluster->status, "nodes") {
        if (result_count(node, "pid") == (uint64_t)child->pid) {
            return child->running && !child->stopped && result_is(node, "state", "live") &&
                   !has_failed(cluster);
        }
    }
    return false;
}

static void wait_for_nodes(struct cluster *cluster)
{
    uint64_t give_up_ns = host_now_ns() + GRACE_S * NS_PER_S;
    for (size_t i = 0; i < cluster->children.count; i++) {
        while (is_leaving(cluster, &cluster->children.items[i]) && host_now_ns() < give_up_ns) {
            nap();
            reap(cluster);
        }
    }
}

/* The cluster recovers from a CN that hit a bug as from any other, so the bug could go unseen. */
static void warn_of_crashes(const struct cluster *cluster)
{
    for (size_t i = 1; !has_failed(cluster) && i < cluster->children.count; i++) {
        const struct child *child = &cluster->children.items[i];
        if (!child->running && child_crashed(child)) {
            struct formatted line =
                formatted("%s; see %s/logs/%s.log", child_describe_end(child).text,
                          cluster->launch->dir, node_name(child->id).text);
            result_add_line(cluster->status, "warnings", line.text);
        }
    }
}

json_t *daemon_engine_run(const struct launch *launch, struct error *failure)
{
    struct cluster cluster = {
        .launch = launch,
        .failure = failure,
        .children = {.dir = launch->dir,
                     .daemon_dir = launch->daemon_dir,
                     .program = launch->program},
    };
    if (relay_open(&cluster.relay, launch, failure) && start_switch(&cluster)) {
        follow(&cluster);
        take_result(&cluster);
        wait_for_nodes(&cluster);
        warn_of_crashes(&cluster);
    }
    children_end(&cluster.children);
    observer_close(cluster.observer);
    relay_close(&cluster.relay);

    return cluster.status;
}
