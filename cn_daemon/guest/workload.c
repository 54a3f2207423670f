#include "cn_daemon/guest/workload.h"

#include <stdio.h>
#include <stdlib.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/ideal.h"
#include "cn_daemon/guest/migration.h"
#include "cn_daemon/guest/scheduler.h"
#include "cn_daemon/guest/setup.h"
#include "libnode/config/program.h"

static void *prepare(struct recxl_plan *plan)
{
    struct error error;
    uint64_t bytes = setup_map(plan->heap_limit - plan->heap_end, &error);
    if (bytes == 0) {
        snprintf(plan->error, sizeof plan->error, "%s", error.text);
        return NULL;
    }
    plan->heap_end += bytes;
    plan->workers_on_rejoin = true;
    struct host *host = mem_alloc(1, sizeof *host);
    host->regions = mem_alloc(MAX_THREADS, sizeof *host->regions);
    host->cns = plan->cns;
    host->cores = plan->cores;
    host->properties = plan->properties;
    host->next_timer_ps = NEVER;
    return host;
}

static void attach(void *state, struct threads *cn)
{
    struct host *host = state;
    host->cn = cn;
    host->id = host_id(cn);
    host->view = *host_view(cn);
    host->written = host_written_pages(cn);
    now.slot_ps = host_slot_ps(cn);
}

static void setup(void *state, struct recxl_setup *image)
{
    setup_run(state, image);
}

/* Without cn0's set-up there is nothing to run. A program may also have ended within it. */
static void work(void *state, struct recxl_worker *worker)
{
    struct host *host = state;
    struct cpu *cpu = &host->cpus[host_core(worker)];
    setup_close_memory();
    *cpu = (struct cpu){.host = host, .worker = worker};
    if (host->is_over && host->id == LIBC_CN && host_core(worker) == 0) {
        migration_end_everywhere(host);
    }
    scheduler_run(cpu);
}

/* Slots stay mapped: where CNs share a process, a thread of this one may be running on cn0. */
static void destroy(void *state)
{
    struct host *host = state;
    while (host->tasks != NULL) {
        task_destroy(host, host->tasks);
    }
    sync_table_free(&host->borrowed);
    free(host->regions);
    free(host);
}

static void switching(void *state, unsigned core, bool entering)
{
    struct cpu *cpu = &((struct host *)state)->cpus[core];
    if (cpu->task != NULL && entering) {
        context_enter(cpu);
    } else if (cpu->task != NULL) {
        context_leave();
    }
}

static void changed(void *state, uint32_t line)
{
    scheduler_line_changed(state, line);
}

static void message(void *state, const uint8_t *bytes, size_t size)
{
    migration_receive(state, bytes, size);
}

static void sync_note(void *state, const uint8_t *bytes, size_t size)
{
    ideal_receive(state, bytes, size);
}

static void take_view(struct host *host, const struct view *view)
{
    host->failed = host->view.members & ~view->members;
    host->rejoined = view->members & ~host->view.members;
    if (host->view.epoch == 0 && host_generation(host->cn) > 0) {
        host->failed = 0;
        host->rejoined = bit(host->id);
    }
    host->ever_failed |= host->failed;
    host->recovered_ps = host_now_ps(host->cn);
    host->view = *view;
}

static void news(void *state)
{
    struct host *host = state;
    const struct view *view = host_view(host->cn);
    if (view->epoch != host->view.epoch) {
        take_view(host, view);
        ideal_report_deaths(host);
    }
    if (host_is_stopped(host->cn) || (host->is_over && host->rejoined != 0)) {
        migration_end_everywhere(host);
    } else if (!host->is_over && handle_died(host, 1)) {
        fault_note(host, NOTE_GAVE_UP,
                   "the main thread died with cn0, so the program cannot finish");
    }
    scheduler_wake_all(host);
}

static void explain(void *state)
{
    struct host *host = state;
    FOR_EACH_BIT (cn, host->id == LIBC_CN ? low_bits(host->cns) : 0) {
        if (handle_died(host, (uint32_t)cn + 1)) {
            fault_note(host, NOTE_WAITING,
                       "the threads on %s have died (%u, %u, ...), and others may be waiting "
                       "for one of them",
                       node_name(cn).text, (unsigned)cn, (unsigned)cn + host->cns);
        }
    }
    for (const struct task *task = host->tasks; task != NULL; task = task->next_of_host) {
        if (task->state == TASK_ASLEEP) {
            struct error at;
            error_set(&at, task->waits_at != 0 ? ", at 0x%" PRIxPTR : "", task->waits_at);
            fault_note(host, NOTE_WAITING, "thread %" PRIu32 " on %s waits for %s%s",
                       handle_id(task->thread->handle), node_name(host->id).text,
                       task->waits_for != NULL ? task->waits_for : "another to leave the C library",
                       at.text);
        }
    }
}

static const struct recxl_hosting HOSTING = {attach,    switching, changed, message,
                                             sync_note, news,      explain};

const struct recxl_workload PROGRAM = {
    .name = PROGRAM_WORKLOAD,
    .prepare = prepare,
    .setup = setup,
    .work = work,
    .destroy = destroy,
    .hosting = &HOSTING,
};
