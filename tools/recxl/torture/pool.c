#include "tools/recxl/torture/pool.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "tools/common/process.h"
#include "tools/recxl/torture/seed.h"

enum {
    POLL_MS = 20,
    POLLS_PER_PROGRESS = 10,
    HANG_POLLS = 120 * 1000 / POLL_MS,
    KEPT_HEAP_BYTES = 32 << 20,
};

/* The parent reads a live worker's counts only to show progress, and to see that they move. */
struct worker {
    struct coverage coverage;
    uint64_t seed;
    uint64_t seeds_done;

    pid_t pid; /* 0 once it has ended */
    uint64_t seen_schedules;
    unsigned still_polls;
};

/* In memory that all the processes share. */
struct pool {
    _Atomic uint64_t taken;
    _Atomic unsigned failures;
    struct worker workers[];
};

static void report_failure(struct pool *pool, struct buffer *report)
{
    pool->failures++;
    fputs(buffer_text(report), stdout);
    fflush(stdout);
    buffer_free(report);
}

static _Noreturn void work(const struct pool_spec *spec, struct pool *pool, struct worker *worker)
{
    /* Without these, each schedule would hand its memory back and fault it in again. */
    mallopt(M_MMAP_THRESHOLD, KEPT_HEAP_BYTES);
    mallopt(M_TRIM_THRESHOLD, KEPT_HEAP_BYTES);
    for (uint64_t index;
         pool->failures < MAX_FAILURES && (index = pool->taken++) <= spec->last - spec->first;) {
        struct buffer report = {0};
        worker->seed = spec->first + index;
        if (!seed_run((struct seed_job){worker->seed, spec->sweep}, &worker->coverage, &report)) {
            report_failure(pool, &report);
        }
        worker->seeds_done++;
    }
    exit(EXIT_OK);
}

static bool start_worker(const struct pool_spec *spec, struct pool *pool, struct worker *worker,
                         struct error *error)
{
    fflush(NULL);
    pid_t pid = process_fork(PROCESS_IN_SAME_GROUP);
    if (pid == 0) {
        work(spec, pool, worker);
    }
    worker->pid = pid > 0 ? pid : 0;
    worker->still_polls = 0;
    return pid > 0 || error_set(error, "cannot start a process: %s", strerror(errno));
}

static void report_crash(const struct pool_spec *spec, struct pool *pool, struct worker *worker,
                         int status)
{
    struct buffer report = {0};
    buffer_printf(&report, "seed %" PRIu64 ": ", worker->seed);
    if (worker->still_polls >= HANG_POLLS) {
        buffer_printf(&report, "a schedule hangs\n");
    } else if (WIFSIGNALED(status)) {
        buffer_printf(&report, "its process died: %s\n", strsignal(WTERMSIG(status)));
    } else {
        buffer_printf(&report, "its process exited with status %d\n", WEXITSTATUS(status));
    }
    seed_describe_repeat((struct seed_job){worker->seed, spec->sweep}, &report);
    report_failure(pool, &report);
    worker->coverage.schedules++;
    worker->coverage.failures++;
    worker->seeds_done++;
}

static bool poll_worker(const struct pool_spec *spec, struct pool *pool, struct worker *worker,
                        struct error *error)
{
    int status = 0;
    if (waitpid(worker->pid, &status, WNOHANG) == 0) {
        uint64_t schedules = worker->coverage.schedules;
        worker->still_polls = schedules == worker->seen_schedules ? worker->still_polls + 1 : 0;
        worker->seen_schedules = schedules;
        if (worker->still_polls == HANG_POLLS) {
            kill(worker->pid, SIGKILL);
        }
        return true;
    }
    worker->pid = 0;
    if (status == 0) {
        return true;
    }
    report_crash(spec, pool, worker, status);
    return pool->failures >= MAX_FAILURES || start_worker(spec, pool, worker, error);
}

static void add_up(const struct pool_spec *spec, const struct pool *pool, struct coverage *coverage,
                   uint64_t *seeds_done)
{
    *coverage = (struct coverage){0};
    *seeds_done = 0;
    for (unsigned i = 0; i < spec->jobs; i++) {
        coverage_add(coverage, &pool->workers[i].coverage);
        *seeds_done += pool->workers[i].seeds_done;
    }
}

/* If a process cannot be started, those that have been are still waited for. */
bool pool_run(const struct pool_spec *spec, struct coverage *coverage, uint64_t *seeds_done,
              struct error *error)
{
    size_t bytes = sizeof(struct pool) + spec->jobs * sizeof(struct worker);
    struct pool *pool =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (pool == MAP_FAILED) {
        return error_set(error, "cannot map shared memory: %s", strerror(errno));
    }
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, no exit status could be had */
    bool ok = true;
    for (unsigned i = 0; ok && i < spec->jobs; i++) {
        ok = start_worker(spec, pool, &pool->workers[i], error);
    }
    for (uint64_t polls = 1, running = 1; running > 0; polls++) {
        pool->failures += ok ? 0 : MAX_FAILURES;
        poll(NULL, 0, POLL_MS);
        running = 0;
        for (struct worker *worker = pool->workers; worker < pool->workers + spec->jobs; worker++) {
            ok &= worker->pid == 0 || poll_worker(spec, pool, worker, error);
            running += worker->pid != 0;
        }
        add_up(spec, pool, coverage, seeds_done);
        if (spec->progress != NULL && polls % POLLS_PER_PROGRESS == 0) {
            spec->progress(coverage, *seeds_done);
        }
    }
    munmap(pool, bytes);
    return ok;
}
