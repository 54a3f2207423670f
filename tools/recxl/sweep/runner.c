#include "tools/recxl/sweep/runner.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libnode/model_time.h"
#include "libtransport/host_clock.h"
#include "tools/common/interrupt.h"
#include "tools/common/process.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/recxl/sweep/outcome.h"

#define GRACE_NS (15 * NS_PER_S)

enum {
    POLL_MS = 20
};

struct job {
    struct point *point; /* NULL while the slot is free */
    pid_t pid;
    uint64_t start_ns;
    uint64_t stopped_ns; /* when it was sent SIGTERM, or 0 */
};

struct runner {
    struct sweep *sweep;
    struct job *jobs;
    struct job *end;
    size_t next;
    size_t reported;
};

static void report(struct runner *runner, const struct point *point, uint64_t wall_ns)
{
    struct buffer text = {0};
    point_format_outcome(&runner->sweep->plan, point, &text);
    if (wall_ns > 0) {
        buffer_printf(&text, " (took %.1f s)", (double)wall_ns / (double)NS_PER_S);
    }
    fprintf(stderr, "[%zu/%zu] %s\n", ++runner->reported, runner->sweep->count, buffer_text(&text));
    buffer_free(&text);
}

static _Noreturn void exec_point(const struct point *point)
{
    int log =
        open(point_log_path(point).text, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, DEFFILEMODE);
    if (process_redirect(STDERR_FILENO, log) && process_redirect(STDOUT_FILENO, FD_NULL) &&
        process_redirect(STDIN_FILENO, open(point->input, O_RDONLY | O_CLOEXEC)) &&
        chdir(point->folder) == 0) {
        execv(point->command.items[0], point->command.items);
    }
    fprintf(stderr, "recxl: cannot start the run: %s\n", strerror(errno));
    _exit(EXIT_CLUSTER_FAILED);
}

static void start(struct runner *runner, struct job *job, struct point *point)
{
    point->state = POINT_PENDING;
    free(point->error);
    point->error = NULL;
    run_dir_remove(point->dir, "");
    pid_t pid = process_fork(PROCESS_IN_SAME_GROUP);
    if (pid == 0) {
        exec_point(point);
    }
    if (pid < 0) {
        point_conclude(point, strerror(errno));
        report(runner, point, 0);
        return;
    }
    *job = (struct job){point, pid, host_now_ns(), 0};
}

/* Two points have one folder if an axis makes no difference to their case. */
static bool has_running_twin(const struct runner *runner, const struct point *point)
{
    for (const struct job *job = runner->jobs; job < runner->end; job++) {
        if (job->point != NULL && point->dir != NULL && strcmp(job->point->dir, point->dir) == 0) {
            return true;
        }
    }
    return false;
}

static void fill(struct runner *runner, struct job *job)
{
    while (job->point == NULL && runner->next < runner->sweep->count && interrupt_signal() == 0 &&
           !has_running_twin(runner, &runner->sweep->points[runner->next])) {
        struct point *point = &runner->sweep->points[runner->next++];
        if (point->state == POINT_DONE) {
            continue;
        }
        point_read_outcome(point);
        if (point->state == POINT_REFUSED || point->state == POINT_DONE) {
            report(runner, point, 0);
        } else {
            start(runner, job, point);
        }
    }
}

static void stop_if_due(const struct runner *runner, struct job *job)
{
    uint64_t timeout_ns = runner->sweep->plan.point_timeout_ps / PS_PER_NS;
    uint64_t now_ns = host_now_ns();
    if (job->stopped_ns != 0) {
        kill(job->pid, now_ns - job->stopped_ns > GRACE_NS ? SIGKILL : 0);
    } else if (interrupt_signal() != 0 ||
               (timeout_ns != 0 && now_ns - job->start_ns > timeout_ns)) {
        job->stopped_ns = now_ns;
        kill(job->pid, SIGTERM);
    }
}

static void poll_job(struct runner *runner, struct job *job)
{
    if (waitpid(job->pid, NULL, WNOHANG) == 0) {
        stop_if_due(runner, job);
        return;
    }
    struct point *point = job->point;
    job->point = NULL;
    point_conclude(point, job->stopped_ns != 0 ? "it ran past the sweep's timeout" : NULL);
    if (interrupt_signal() != 0 && point->state != POINT_DONE) {
        point->state = POINT_PENDING;
    } else {
        report(runner, point, host_now_ns() - job->start_ns);
    }
}

static void resume(struct runner *runner)
{
    size_t inherited = 0;
    for (size_t i = 0; i < runner->sweep->count; i++) {
        struct point *point = &runner->sweep->points[i];
        point_read_outcome(point);
        runner->reported += point->state == POINT_DONE;
        inherited += point->state == POINT_DONE && result_is_of_other_release(point->result);
    }
    if (runner->reported > 0) {
        fprintf(stderr, "%zu of %zu points are done already\n", runner->reported,
                runner->sweep->count);
    }
    if (inherited > 0) {
        fprintf(stderr,
                "another release with the same model ran %zu of them; if you have changed the "
                "emulator, delete %s/points\n",
                inherited, runner->sweep->out);
    }
}

bool sweep_run(struct sweep *sweep, unsigned jobs)
{
    struct runner runner = {.sweep = sweep, .jobs = mem_alloc(jobs, sizeof *runner.jobs)};
    runner.end = runner.jobs + jobs;
    resume(&runner);
    interrupt_catch();
    for (bool busy = true; busy; poll(NULL, 0, busy ? POLL_MS : 0)) {
        busy = false;
        for (struct job *job = runner.jobs; job < runner.end; job++) {
            if (job->point != NULL) {
                poll_job(&runner, job);
            }
            fill(&runner, job);
            busy |= job->point != NULL;
        }
    }
    interrupt_release();
    free(runner.jobs);
    return interrupt_signal() == 0;
}
