#include "cn_daemon/core/threads.h"

#include <stdlib.h>

#include "cn_daemon/core/account.h"
#include "cn_daemon/core/hosting.h"

void threads_attach(struct threads *threads, struct port *port, struct cores *cores)
{
    threads->port = port;
    threads->cores = cores;
    threads->view.members = low_bits(threads->plan.cns);
    cores->heap_end = threads->plan.heap_end;
    cores->hosting = threads->workload->hosting;
    cores->hosting_state = threads->state;
    for (unsigned i = 0; i < cores->count; i++) {
        cores->all[i].threads = threads;
    }
    if (cores->hosting != NULL) {
        cores->hosting->attach(threads->state, threads);
    }
}

static void run_work(void *argument)
{
    struct recxl_worker *core = argument;
    struct threads *threads = core->threads;
    account_turn(core, WAITS_FOR_NOTHING);
    threads->workload->work(threads->state, core);
    host_set_sync(core, RECXL_SYNC_NONE);
    recxl_fence(core);
    account_turn(core, WAITS_FOR_TIME);
    threads->done_ps = max_u64(threads->done_ps, core->now_ps);
    if (--threads->running == 0) {
        threads->milestones |= REACHED_WORKERS_DONE;
    }
}

void threads_start(struct threads *threads)
{
    const struct recxl_plan *plan = &threads->plan;
    unsigned workers = threads->generation == 0 || plan->workers_on_rejoin ? plan->workers : 0;
    tallies_start(threads->cores);
    for (unsigned thread = threads->port->id; thread < workers; thread += plan->cns) {
        core_start(&threads->cores->all[threads->running++], thread + threads->generation * workers,
                   run_work);
    }
    if (threads->running == 0) {
        threads->milestones |= REACHED_WORKERS_DONE;
    }
}

/* All that it said leaves in one frame, so a `finish` that dies has said nothing. */
static void run_finish(void *argument)
{
    struct recxl_worker *core = argument;
    struct threads *threads = core->threads;
    if (threads->workload->finish != NULL) {
        threads->workload->finish(threads->state, core);
    }
    recxl_fence(core);
    buffer_append(&threads->port->up->notes, threads->held_notes.bytes, threads->held_notes.size);
    threads->milestones |= REACHED_FINISH_DONE;
}

void threads_tell_news(struct threads *threads)
{
    if (threads->workload->hosting != NULL) {
        threads->workload->hosting->news(threads->state);
    }
}

void threads_finish(struct threads *threads)
{
    if (threads->cores->all[0].coroutine != NULL) {
        port_note_text(threads->port, NOTE_FAULT,
                       "protocol error: %s is told to finish while its workers run",
                       node_name(threads->port->id).text);
        return;
    }
    tallies_finish(threads->cores);
    threads->finishing = true;
    core_start(&threads->cores->all[0], recxl_thread_limit(&threads->cores->all[0]), run_finish);
}

static void take_report(struct threads *threads, const struct note *report)
{
    size_t old_capacity = threads->report_capacity;
    threads->reports = mem_grow(threads->reports, &threads->report_capacity, report->value + 1,
                                sizeof *threads->reports);
    memset(threads->reports + old_capacity, 0,
           (threads->report_capacity - old_capacity) * sizeof *threads->reports);
    threads->reports[report->value].size = 0;
    buffer_append(&threads->reports[report->value], report->bytes, report->size);
}

void threads_take_note(struct threads *threads, const struct note *note)
{
    if (note->kind == NOTE_REPORT) {
        take_report(threads, note);
    } else if (note->kind == NOTE_REGION_EDGE) {
        tallies_expect_edge(threads->cores, note->node, note->value);
    } else if (note->kind == NOTE_GUEST_MESSAGE && threads->workload->hosting != NULL) {
        threads->workload->hosting->message(threads->state, note->bytes, note->size);
    } else if (note->kind == NOTE_SYNC && threads->workload->hosting != NULL) {
        threads->workload->hosting->sync(threads->state, note->bytes, note->size);
    }
}

void threads_free(struct threads *threads)
{
    for (size_t i = 0; i < threads->report_capacity; i++) {
        buffer_free(&threads->reports[i]);
    }
    free(threads->reports);
    buffer_free(&threads->held_notes);
    threads->workload->destroy(threads->state);
}

unsigned recxl_thread(const struct recxl_worker *worker)
{
    return worker->thread;
}

/*
 * Safeguard DEAD_THREADS. The view changes only when a recovery has ended, so a thread is never
 * told of a death before the dead thread's committed stores are back in memory.
 */
bool recxl_thread_died(const struct recxl_worker *worker, unsigned thread)
{
    const struct recxl_plan *plan = &worker->threads->plan;
    const struct view *view = &worker->threads->view;
    if (thread == worker->thread) {
        return false;
    }
    if (plan->workers == 0) {
        return true;
    }
    unsigned cn = thread % plan->workers % plan->cns;
    unsigned generation = thread / plan->workers;
    return !has_bit(view->members, cn) || view->generations[cn] != generation ||
           (generation > 0 && !plan->workers_on_rejoin);
}

unsigned recxl_thread_limit(const struct recxl_worker *worker)
{
    const struct recxl_plan *plan = &worker->threads->plan;
    uint64_t newest = 0;
    for (unsigned cn = 0; cn < plan->cns && plan->workers_on_rejoin; cn++) {
        newest = max_u64(newest, worker->threads->view.generations[cn]);
    }
    return (unsigned)(newest + 1) * plan->workers;
}

uint64_t recxl_now_ps(const struct recxl_worker *worker)
{
    return worker->now_ps;
}

bool recxl_running(const struct recxl_worker *worker)
{
    return !worker->threads->stopped;
}

static void say(struct recxl_worker *core, enum note_kind kind, const void *bytes, size_t size)
{
    struct threads *threads = core->threads;
    struct note note = {.kind = kind, .value = core->thread, .bytes = bytes, .size = size};
    notes_add(threads->finishing ? &threads->held_notes : &threads->port->up->notes, note);
}

static void say_text(struct recxl_worker *core, enum note_kind kind, const char *format,
                     va_list args)
{
    struct buffer text = {0};
    buffer_vprintf(&text, format, args);
    say(core, kind, text.bytes, text.size);
    buffer_free(&text);
}

void recxl_printf(struct recxl_worker *worker, const char *format, ...)
{
    recxl_fence(worker);
    va_list args;
    va_start(args, format);
    say_text(worker, NOTE_OUTPUT, format, args);
    va_end(args);
}

void recxl_check_failed(struct recxl_worker *worker, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    say_text(worker, NOTE_CHECK_FAILED, format, args);
    va_end(args);
}

void recxl_report(struct recxl_worker *worker, const void *bytes, size_t size)
{
    ASSERT(size <= RECXL_MAX_REPORT);
    recxl_fence(worker);
    say(worker, NOTE_REPORT, bytes, size);
}

const void *recxl_report_of(const struct recxl_worker *worker, unsigned thread, size_t *size)
{
    const struct threads *threads = worker->threads;
    *size = thread < threads->report_capacity ? threads->reports[thread].size : 0;
    return *size > 0 ? threads->reports[thread].bytes : NULL;
}
