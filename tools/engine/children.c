#include "tools/engine/children.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libnode/config/program.h"
#include "libtransport/folder.h"
#include "tools/common/process.h"

enum {
    MAX_ARGUMENTS = 12,
};

static char *daemon_path(const char *daemon_dir, unsigned id)
{
    return mem_printf("%s/%s_daemon", daemon_dir, is_cn(id) ? "cn" : is_mn(id) ? "mn" : "switch");
}

static bool runs_program(const struct children *children, unsigned id)
{
    return children->program != NULL && (children->daemon_dir == NULL || is_cn(id));
}

bool children_check_daemons(const char *daemon_dir, struct error *error)
{
    static const unsigned ONE_OF_EACH[] = {SWITCH_ID, FIRST_MN, 0};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(ONE_OF_EACH); i++) {
        char *path = daemon_path(daemon_dir, ONE_OF_EACH[i]);
        ok = access(path, X_OK) == 0 ||
             error_set(error, "cannot run %s: %s; the daemons belong beside recxl", path,
                       strerror(errno));
        free(path);
    }
    return ok;
}

/* All lives of a node share its log. */
static int open_log(const struct children *children, unsigned id, struct error *error)
{
    struct formatted name = formatted("logs/%s.log", node_name(id).text);
    return folder_open(children->dir, name.text, O_WRONLY | O_CREAT | O_APPEND, error);
}

static void log_line(const struct children *children, unsigned id, const char *text)
{

    int fd = open_log(children, id, &(struct error){0});
    if (fd >= 0) {
        dprintf(fd, "recxl: %s\n", text);
        close(fd);
    }
}

bool children_write_pid(const struct children *children, unsigned id, int64_t pid,
                        struct error *error)
{
    return folder_publish(formatted("%s/pids", children->dir).text,
                          formatted("%s.pid", node_name(id).text).text,
                          formatted("%" PRId64, pid).text, error);
}

/* Each node of the process gets a pid file, and all but the first a link to the first one's log. */
static bool announce(const struct children *children, unsigned first, unsigned count,
                     struct error *error)
{
    bool ok = children_write_pid(children, first, getpid(), error);
    for (unsigned id = first + 1; ok && id < first + count; id++) {
        struct formatted link = formatted("%s/logs/%s.log", children->dir, node_name(id).text);
        ok = symlink(formatted("%s.log", node_name(first).text).text, link.text) == 0
                 ? children_write_pid(children, id, getpid(), error)
                 : error_set(error, "cannot create %s: %s", link.text, strerror(errno));
    }
    return ok;
}

/* A daemon writes its own pid file, so that the file is there before the daemon can join. */
static _Noreturn void become_daemon(const struct children *children, unsigned id, unsigned count,
                                    char *const *argv, struct process_io io)
{
    process_redirect(STDERR_FILENO, io.errors);
    process_redirect(STDOUT_FILENO, io.output);
    process_redirect(STDIN_FILENO, io.input);
    struct error error;
    if (announce(children, id, count, &error)) {
        execv(argv[0], argv);
        error_set(&error, "cannot run %s: %s", argv[0], strerror(errno));
    }
    dprintf(STDERR_FILENO, "recxl: %s\n", error.text);
    _exit(EXIT_CANNOT_RUN);
}

pid_t children_start(struct children *children, unsigned id, unsigned count,
                     const char *const *arguments, int output_fd, struct error *error)
{
    int log_fd = open_log(children, id, error);
    if (log_fd < 0) {
        return 0;
    }
    bool is_program = runs_program(children, id);
    char *argv[MAX_ARGUMENTS + 3] = {
        is_program ? mem_strdup(children->program) : daemon_path(children->daemon_dir, id),
        !is_program ? NULL
        : is_cn(id) ? PROGRAM_AS_NODE
                    : PROGRAM_AS_CLUSTER,
    };
    for (size_t i = 0; arguments[i] != NULL; i++) {
        ASSERT(i < MAX_ARGUMENTS);
        argv[i + 1 + is_program] = (char *)arguments[i];
    }
    /* In the launcher's group, a daemon would get Ctrl-C too, and pass for a crashed node. */
    bool reads_input = is_program && (id == 0 || id == SWITCH_ID);
    pid_t pid = process_fork(reads_input ? PROCESS_IN_NEW_SESSION : PROCESS_IN_NEW_GROUP);
    if (pid == 0) {
        become_daemon(children, id, count, argv,
                      (struct process_io){reads_input ? STDIN_FILENO : FD_NULL,
                                          output_fd < 0 ? log_fd : output_fd, log_fd});
    }
    if (pid < 0) {
        error_set(error, "cannot start %s: %s", node_name(id).text, strerror(errno));
    } else {
        *MEM_PUSH(children->items, children->count, children->capacity) =
            (struct child){.id = id, .pid = pid, .running = true};
    }
    close(log_fd);
    free(argv[0]);
    return pid < 0 ? 0 : pid;
}

/* One call tells whether it is worth asking after each of 129 children. It reaps nothing. */
static bool any_child_changed(void)
{
    siginfo_t info = {0};
    return waitid(P_ALL, 0, &info, WEXITED | WSTOPPED | WCONTINUED | WNOHANG | WNOWAIT) == 0 &&
           info.si_pid != 0;
}

const struct child *children_reap(struct children *children)
{
    for (size_t i = 0, count = any_child_changed() ? children->count : 0; i < count; i++) {
        struct child *child = &children->items[i];
        int status = 0;
        if (!child->running ||
            waitpid(child->pid, &status, WNOHANG | WUNTRACED | WCONTINUED) <= 0) {
            continue;
        }
        child->stopped = WIFSTOPPED(status);
        if (WIFEXITED(status) || WIFSIGNALED(status)) {
            child->running = false;
            child->wait_status = status;
            log_line(children, child->id, child_describe_end(child).text);
            return child;
        }
    }
    return NULL;
}

/* Last started, first killed: no node lives to report that its switch has gone. */
void children_end(struct children *children)
{
    for (size_t i = children->count; i-- > 0;) {
        if (children->items[i].running) {
            kill(children->items[i].pid, SIGKILL);
        }
    }
    for (size_t i = 0; i < children->count; i++) {
        const struct child *child = &children->items[i];
        if (child->running) {
            TEMP_FAILURE_RETRY(waitpid(child->pid, NULL, 0));
            struct formatted line =
                formatted("%s (pid %d) outlasted the run, and the launcher ended it",
                          node_name(child->id).text, (int)child->pid);
            log_line(children, child->id, line.text);
        }
    }
    free(children->items);
    children->items = NULL;
    children->count = children->capacity = 0;
}

struct formatted child_describe_end(const struct child *child)
{
    int status = child->wait_status;
    struct formatted who = formatted("%s (pid %d)", node_name(child->id).text, (int)child->pid);
    if (WIFEXITED(status)) {
        return formatted("%s exited with status %d", who.text, WEXITSTATUS(status));
    }
    const char *name = sigabbrev_np(WTERMSIG(status));
    return name != NULL ? formatted("%s was killed by SIG%s", who.text, name)
                        : formatted("%s was killed by signal %d", who.text, WTERMSIG(status));
}

bool child_crashed(const struct child *child)
{
    int status = child->wait_status;
    if (WIFEXITED(status)) {
        return WEXITSTATUS(status) != EXIT_OK;
    }
    int number = WTERMSIG(status);
    return number != SIGKILL && number != SIGTERM && number != SIGINT && number != SIGHUP;
}
