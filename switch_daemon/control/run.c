#include "switch_daemon/control/run.h"

#include <stdio.h>
#include <stdlib.h>

#include "switch_daemon/state.h"

enum {
    REPORT_BYTES_PER_FRAME = 4 << 20,
    UNVOUCHED_SPELLED_OUT = 10,
};

static void command(struct sw *sw, uint32_t to_cns, uint32_t to_mns)
{
    FOR_EACH_MEMBER (member, sw) {
        if (member->live) {
            member->down.commands |= is_cn(member->id) ? to_cns : to_mns;
        }
    }
}

static void set_outcome(struct sw *sw, enum outcome outcome)
{
    sw->run.outcome = outcome > sw->run.outcome ? outcome : sw->run.outcome;
}

static void enter(struct sw *sw, enum phase phase)
{
    if (sw->run.phase == PHASE_RUNNING) {
        sw->stats.timed = stats_timed(sw);
        schedule_close(sw);
    }
    sw->run.phase = phase;
}

void switch_abort(struct sw *sw, const char *format, ...)
{
    if (sw->run.phase == PHASE_ENDED) {
        return;
    }
    char text[MAX_TEXT_BYTES];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    lines_add(&sw->events.reasons, "%s", text);
    sw->run.outcome = OUTCOME_FAILED;
    enter(sw, PHASE_ENDED);
}

/* The switch keeps each thread's latest report, so that the report outlives the thread's CN. */
static void keep_report(struct run *run, const struct note *report)
{
    size_t old_capacity = run->report_capacity;
    run->reports =
        mem_grow(run->reports, &run->report_capacity, report->value + 1, sizeof *run->reports);
    memset(run->reports + old_capacity, 0,
           (run->report_capacity - old_capacity) * sizeof *run->reports);
    run->reports[report->value].size = 0;
    buffer_append(&run->reports[report->value], report->bytes, report->size);
}

static void keep_unvouched(struct sw *sw, uint32_t line)
{
    struct run *run = &sw->run;
    if (run->unvouched_count < KEPT_UNVOUCHED) {
        run->unvouched[run->unvouched_count] = line;
    }
    run->unvouched_count++;
    set_outcome(sw, OUTCOME_UNRECOVERABLE);
}

static void take_program_note(struct sw *sw, const struct note *note)
{
    struct run *run = &sw->run;
    if (note->kind == NOTE_GUEST_MESSAGE && sw->members[note->node].live) {
        notes_add(&sw->members[note->node].down.notes, *note);
    } else if (note->kind == NOTE_ERROR_OUTPUT && sw->listener.error_output != NULL) {
        sw->listener.error_output(sw->listener.context, note->bytes, note->size);
    } else if (note->kind == NOTE_GAVE_UP && !run->gave_up && !run->exited) {
        run->gave_up = true;
        set_outcome(sw, OUTCOME_STUCK);
        lines_add(&sw->events.reasons, "%.*s", (int)min_u64(note->size, MAX_TEXT_BYTES),
                  (const char *)note->bytes);
    } else if (note->kind == NOTE_WARNING) {
        lines_add_once(&sw->events.warnings, note->bytes, note->size);
    } else if (note->kind == NOTE_EXIT && !run->exited) {
        run->exited = true;
        run->exit_status = note->value;
        run->exited_in_setup = run->phase == PHASE_SETUP;
    } else if (note->kind == NOTE_REGION) {
        run->regions++;
        run->region_ps += note->value;
    }
}

void run_take_note(struct sw *sw, const struct member *member, const struct note *note)
{
    int length = (int)min_u64(note->size, MAX_TEXT_BYTES);
    const char *text = (const char *)note->bytes;
    switch (note->kind) {
    case NOTE_IMAGE:
        notes_add(&sw->members[note->node].down.notes, *note);
        break;
    case NOTE_OUTPUT:
        if (sw->listener.output != NULL) {
            sw->listener.output(sw->listener.context, note->bytes, note->size);
        }
        break;
    case NOTE_SYNC:
        arbiter_take_note(sw, member->id, note);
        break;
    case NOTE_REPORT:
        keep_report(&sw->run, note);
        break;
    case NOTE_CHECK_FAILED:
        set_outcome(sw, OUTCOME_VIOLATION);
        lines_add(&sw->events.reasons, "the workload's check on %s failed: %.*s",
                  name_of(member).text, length, text);
        break;
    case NOTE_FAULT:
        switch_abort(sw, "%.*s", length, text);
        break;
    case NOTE_WAITING:
        lines_add(&sw->events.reasons, "%.*s", length, text);
        break;
    case NOTE_REGION_EDGE:
        stats_take_edge(sw, member, note);
        break;
    case NOTE_TALLY:
        stats_take_tally(sw, member, note);
        break;
    case NOTE_UNVOUCHED:
        keep_unvouched(sw, (uint32_t)note->value);
        break;
    case NOTE_DIGEST:
        /* A sum does not depend on the order in which the MNs answer. */
        sw->run.memory_digest += mix64(note->value + member->id);
        break;
    default:
        take_program_note(sw, note);
    }
}

static bool all_have_answered(const struct sw *sw)
{
    FOR_EACH_MEMBER (member, sw) {
        if (member->expected || member->kill_pending || member_owes(member) ||
            member_has_control(member)) {
            return false;
        }
    }
    return true;
}

/* No message, frame or timer is left, so nothing more can happen without a new command. */
static bool is_idle(const struct sw *sw)
{
    return sw->fabric.in_flight == 0 && all_have_answered(sw) && switch_next_ps(sw) == NEVER;
}

static void start_timed_part(struct sw *sw)
{
    enter(sw, PHASE_RUNNING);
    sw->run.start_wall_s = wall_seconds(sw);
    sw->run.finisher = SWITCH_ID;
    /* With the wall clock, this also tells the MNs when time 0 is. */
    command(sw, COMMAND_START, COMMAND_START);
}

/* The lowest live CN writes the heap's first contents. If it dies, the next writes all again. */
static void drive_setup(struct sw *sw)
{
    struct member *writer = &sw->members[lowest_bit(sw->membership.live)];
    if ((writer->milestones & REACHED_SETUP_DONE) == 0) {
        writer->down.commands |= COMMAND_SETUP;
    } else {
        start_timed_part(sw);
    }
}

/* The timed part ends with the last worker or the last recovery, whichever is later. */
static void end_timed_part_if_done(struct sw *sw)
{
    const struct membership *membership = &sw->membership;
    uint64_t end_ps = 0;
    FOR_EACH_BIT (cn, low_bits(sw->config->cluster.cns)) {
        const struct member *member = &sw->members[cn];
        if (member->expected || member->kill_pending ||
            (member->live && (member->milestones & REACHED_WORKERS_DONE) == 0)) {
            return;
        }
        end_ps = max_u64(end_ps, member->done_ps);
    }
    if (membership->recovery_count > 0) {
        end_ps = max_u64(end_ps, membership_last_recovery(membership)->finished_ps);
    }
    enter(sw, PHASE_FINISHING);
    sw->stats.timed.model_ps = end_ps;
}

/* The reports go in several frames if need be, since a link limits the size of each. */
static void send_reports(struct run *run, struct frame *down)
{
    while (run->reports_sent < run->report_capacity && down->notes.size < REPORT_BYTES_PER_FRAME) {
        const struct buffer *report = &run->reports[run->reports_sent];
        struct note note = {NOTE_REPORT, 0, run->reports_sent++, report->size, report->bytes};
        if (note.size > 0) {
            notes_add(&down->notes, note);
        }
    }
    if (run->reports_sent == run->report_capacity) {
        down->commands |= COMMAND_FINISH;
        run->finish_sent = true;
    }
}

static void halt(struct sw *sw)
{
    enter(sw, PHASE_HALTING);
    command(sw, COMMAND_HALT, 0);
}

/* The lowest live CN runs `finish`. If it dies, the next starts over once the cluster is stable. */
static void drive_finish(struct sw *sw)
{
    struct run *run = &sw->run;
    if (is_cn(run->finisher) && (sw->members[run->finisher].milestones & REACHED_FINISH_DONE)) {
        run->complete = true;
        halt(sw);
        return;
    }
    if (!membership_is_stable(sw) || sw->membership.live == 0) {
        return;
    }
    if (run->finisher != lowest_bit(sw->membership.live)) {
        run->finisher = lowest_bit(sw->membership.live);
        run->finish_sent = false;
        run->reports_sent = 0;
    }
    if (!run->finish_sent && !member_owes(&sw->members[run->finisher])) {
        send_reports(run, &sw->members[run->finisher].down);
    }
}

static void declare_stuck(struct sw *sw)
{
    set_outcome(sw, OUTCOME_STUCK);
    lines_add(&sw->events.reasons, "nothing more can happen, yet the %s not ended",
              sw->membership.recovering ? "recovery has" : "workers have");
    command(sw, COMMAND_EXPLAIN, COMMAND_EXPLAIN);
}

static void seal(struct sw *sw)
{
    bool abandoned = sw->membership.live == 0;
    if (abandoned && !sw->run.complete) {
        set_outcome(sw, OUTCOME_FAILED);
        lines_add(&sw->events.reasons, "every CN has died");
    } else if (!abandoned && sw->membership.recovering) {
        declare_stuck(sw);
    }
    enter(sw, PHASE_SEALING);
    command(sw, 0, COMMAND_SEAL | (abandoned ? COMMAND_ABANDON : 0));
}

static void name_unvouched(struct sw *sw)
{
    const struct run *run = &sw->run;
    struct buffer text = {0};
    for (size_t i = 0; i < min_u64(run->unvouched_count, UNVOUCHED_SPELLED_OUT); i++) {
        buffer_printf(&text, "%s0x%" PRIx64, i > 0 ? ", " : "", line_address(run->unvouched[i]));
    }
    lines_add(&sw->events.reasons,
              "%" PRIu64 " lines lost their owner and every replica, so nobody can vouch for them: "
              "%s%s",
              run->unvouched_count, buffer_text(&text),
              run->unvouched_count > UNVOUCHED_SPELLED_OUT ? ", ..." : "");
    buffer_free(&text);
}

static void warn_of_timing(struct sw *sw)
{
    const struct run *run = &sw->run;
    if (run->exited_in_setup) {
        lines_add(&sw->events.warnings,
                  "nothing was timed: the program exited before it started a thread or called "
                  "recxl_roi_begin. Call recxl_roi_begin and recxl_roi_end, from <recxl.h>, around "
                  "the work, or run it with more than one thread");
    }
    if (run->exited && sw->stats.regions.open > 0) {
        lines_add(&sw->events.warnings,
                  "a region of interest never ended, and is left out. The thread that calls "
                  "recxl_roi_begin must call recxl_roi_end too");
    }
    if (run->region_ps != sw->stats.regions.covered_ps) {
        lines_add(&sw->events.warnings,
                  "regions of interest overlapped: roi_time_ns is the sum of their lengths, but "
                  "their counters have each moment once. Let one thread mark the region");
    }
}

static void end(struct sw *sw)
{
    warn_of_timing(sw);
    if (sw->run.unvouched_count > 0) {
        name_unvouched(sw);
    }
    sw->run.sealed = true;
    enter(sw, PHASE_ENDED);
}

static void drive_work(struct sw *sw)
{
    struct run *run = &sw->run;
    if (run->outcome == OUTCOME_UNRECOVERABLE || run->gave_up || sw->membership.live == 0) {
        halt(sw);
        return;
    }
    if (run->phase == PHASE_RUNNING && sw->stop_asked && !run->stopped) {
        run->stopped = true;
        external_record(sw, EXTERNAL_STOP, 0);
        command(sw, COMMAND_STOP, 0);
    }
    if (run->phase == PHASE_RUNNING && membership_is_stable(sw)) {
        end_timed_part_if_done(sw);
    }
    if (run->phase == PHASE_FINISHING) {
        drive_finish(sw);
    }
    if (run->phase < PHASE_HALTING && is_idle(sw)) {
        declare_stuck(sw);
        halt(sw);
    }
}

void run_progress(struct sw *sw)
{
    struct run *run = &sw->run;
    if (run->phase == PHASE_RUNNING || run->phase == PHASE_FINISHING) {
        drive_work(sw);
    } else if (run->phase <= PHASE_SETUP && all_have_answered(sw)) {
        enter(sw, PHASE_SETUP);
        if (sw->membership.live == 0) {
            switch_abort(sw, "every CN has died");
        } else {
            drive_setup(sw);
        }
    }
    if (run->phase == PHASE_HALTING && is_idle(sw)) {
        enter(sw, PHASE_CLEANING);
        command(sw, COMMAND_CLEAN, COMMAND_CLEAN);
    }
    if (run->phase == PHASE_CLEANING && is_idle(sw)) {
        seal(sw);
    }
    if (run->phase == PHASE_SEALING && all_have_answered(sw)) {
        end(sw);
    }
}

void run_free(struct run *run)
{
    for (size_t i = 0; i < run->report_capacity; i++) {
        buffer_free(&run->reports[i]);
    }
    free(run->reports);
}
