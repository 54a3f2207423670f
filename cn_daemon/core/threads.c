#include "cn_daemon/core/threads.h"

#include <stdlib.h>

#include "cn_daemon/state.h"

static void run_work(void *argument)
{
    struct recxl_worker *core = argument;
    struct cn *cn = core->cn;
    cn->workload->work(cn->workload_state, core);
    recxl_fence(core);
    cn->threads.done_ps = max_u64(cn->threads.done_ps, core->now_ps);
    if (--cn->threads.running == 0) {
        cn->threads.milestones |= REACHED_WORKERS_DONE;
    }
}

void threads_start(struct cn *cn)
{
    const struct recxl_plan *plan = &cn->plan;
    unsigned workers = cn->generation == 0 || plan->workers_on_rejoin ? plan->workers : 0;
    for (unsigned thread = cn->port.id; thread < workers; thread += plan->cns) {
        core_start(&cn->cores[cn->threads.running++], thread + cn->generation * workers, run_work);
    }
    if (cn->threads.running == 0) {
        cn->threads.milestones |= REACHED_WORKERS_DONE;
    }
}

/* All that it said leaves in one frame, so a `finish` that dies has said nothing. */
static void run_finish(void *argument)
{
    struct recxl_worker *core = argument;
    struct cn *cn = core->cn;
    if (cn->workload->finish != NULL) {
        cn->workload->finish(cn->workload_state, core);
    }
    recxl_fence(core);
    buffer_append(&cn->port.up->notes, cn->threads.held_notes.bytes, cn->threads.held_notes.size);
    cn->threads.milestones |= REACHED_FINISH_DONE;
}

void threads_tell_news(struct cn *cn)
{
    if (cn->hosting != NULL) {
        cn->hosting->news(cn->workload_state);
    }
}

void threads_finish(struct cn *cn)
{
    if (cn->cores[0].coroutine != NULL) {
        port_note_text(&cn->port, NOTE_FAULT,
                       "protocol error: %s is told to finish while its workers run",
                       node_name(cn->port.id).text);
        return;
    }
    cn->threads.finishing = true;
    core_start(&cn->cores[0], recxl_thread_limit(&cn->cores[0]), run_finish);
}

void threads_take_report(struct threads *threads, const struct note *report)
{
    size_t old_capacity = threads->report_capacity;
    threads->reports = mem_grow(threads->reports, &threads->report_capacity, report->value + 1,
                                sizeof *threads->reports);
    memset(threads->reports + old_capacity, 0,
           (threads->report_capacity - old_capacity) * sizeof *threads->reports);
    threads->reports[report->value].size = 0;
    buffer_append(&threads->reports[report->value], report->bytes, report->size);
}

void threads_free(struct threads *threads)
{
    for (size_t i = 0; i < threads->report_capacity; i++) {
        buffer_free(&threads->reports[i]);
    }
    free(threads->reports);
    buffer_free(&threads->held_notes);
}

unsigned recxl_thread(const struct recxl_worker *worker)
{
    return worker->thread;
}

bool recxl_thread_died(const struct recxl_worker *worker, unsigned thread)
{
    const struct recxl_plan *plan = &worker->cn->plan;
    const struct view *view = &worker->cn->threads.view;
    if (thread == worker->thread || !SAFEGUARD(DEAD_THREADS)) {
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
    const struct recxl_plan *plan = &worker->cn->plan;
    uint64_t newest = 0;
    for (unsigned cn = 0; cn < plan->cns && plan->workers_on_rejoin; cn++) {
        newest = max_u64(newest, worker->cn->threads.view.generations[cn]);
    }
    return (unsigned)(newest + 1) * plan->workers;
}

uint64_t recxl_now_ps(const struct recxl_worker *worker)
{
    return worker->now_ps;
}

bool recxl_running(const struct recxl_worker *worker)
{
    return !worker->cn->threads.stopped;
}

static void say(struct recxl_worker *core, enum note_kind kind, const void *bytes, size_t size)
{
    struct cn *cn = core->cn;
    struct note note = {.kind = kind, .value = core->thread, .bytes = bytes, .size = size};
    notes_add(cn->threads.finishing ? &cn->threads.held_notes : &cn->port.up->notes, note);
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
    const struct threads *threads = &worker->cn->threads;
    *size = thread < threads->report_capacity ? threads->reports[thread].size : 0;
    return *size > 0 ? threads->reports[thread].bytes : NULL;
}
