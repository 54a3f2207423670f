#include "libreplog/unit.h"

#include <stdlib.h>

static void enter_placement(struct unit *unit, uint32_t epoch, uint64_t members)
{
    struct placement placement;
    placement_configure(&placement, epoch, members, unit->config);
    sender_init(&unit->sender, unit->port, &placement);
    intake_init(&unit->intake, unit->port, unit->config, &unit->log, epoch);
    unit->marks_sent = 0;
    unit->pause_epoch = 0;
    unit->port->counters[COUNTER_LOG_BYTES] = 0;
}

void unit_init(struct unit *unit, struct port *port, const struct config *config)
{
    *unit = (struct unit){.port = port, .config = config, .period_end_ps = NEVER};
    dumper_init(&unit->dumper, port, config);
    enter_placement(unit, 0, low_bits(config->cluster.cns));
}

static void abandon_work(struct unit *unit)
{
    dumper_cancel(&unit->dumper);
    unit->unreleased = 0;
    unit->saving = false;
    for (unsigned mn = 0; mn < unit->config->cluster.mns; mn++) {
        free(unit->fetches[mn].wanted);
        unit->fetches[mn] = (struct fetch){0};
    }
}

void unit_free(struct unit *unit)
{
    abandon_work(unit);
    intake_free(&unit->intake);
    dram_log_free(&unit->log);
    dumper_free(&unit->dumper);
    msg_fifo_free(&unit->early);
}

static bool period_is_open(const struct unit *unit)
{
    return unit->pause_epoch == 0 && unit->marks_sent == unit->log.oldest;
}

static void end_period(struct unit *unit)
{
    sender_mark(&unit->sender);
    unit->marks_sent++;
    unit->period_end_ps = NEVER;
}

/* Periods end on the same grid at every unit, and only if the log has something to dump. */
static void watch_log(struct unit *unit)
{
    if (unit->log.bytes == 0) {
        return;
    }
    if (period_is_open(unit) && intake_nearly_full(&unit->intake)) {
        unit->port->counters[COUNTER_EARLY_DUMPS]++;
        end_period(unit);
    } else if (unit->period_end_ps == NEVER) {
        uint64_t period_ps = unit->config->log.dump_period_ps;
        unit->period_end_ps = (unit->port->now_ps / period_ps + 1) * period_ps;
    }
}

static void dump_if_all_marked(struct unit *unit)
{
    const struct placement *placement = &unit->sender.placement;
    if (unit->pause_epoch != 0 || unit->unreleased != 0) {
        return;
    }
    FOR_EACH_BIT (cn, placement->members) {
        if (unit->intake.sources[cn].period == unit->log.oldest) {
            return;
        }
    }
    unit->port->counters[COUNTER_DUMPS]++;
    unit->unreleased = low_bits(unit->config->cluster.mns);
    dumper_start(&unit->dumper, placement, placement->epoch);
}

static void receive_stamped(struct unit *unit, const struct msg *msg)
{
    const struct source *source = &unit->intake.sources[msg->src];
    uint32_t period = source->period;
    intake_stamped(&unit->intake, msg);
    if (source->period != period && unit->pause_epoch == 0) {
        while (unit->marks_sent < source->period) {
            end_period(unit);
        }
        dump_if_all_marked(unit);
    }
}

static void receive_release(struct unit *unit, const struct msg *release)
{
    if (unit->unreleased == 0 || release->epoch != unit->dumper.epoch ||
        release->whole_log != unit->saving) {
        return; /* for a dump that a recovery has cut short */
    }
    unit->unreleased &= ~bit(release->src - FIRST_MN);
    if (unit->unreleased == 0 && !release->whole_log) {
        dram_log_drop_oldest(&unit->log);
        intake_retry(&unit->intake);
        dump_if_all_marked(unit);
    }
}

static void answer_fetch(struct unit *unit, unsigned mn_id, struct fetch *fetch)
{
    traverse(&unit->log, fetch->wanted, fetch->count);
    /* The pass reads one entry a cycle, and the answers queue behind it. */
    struct port *port = unit->port;
    port->bulk_free_ps = max_u64(port->bulk_free_ps, port->now_ps) +
                         unit->log.bytes / LOG_ENTRY_BYTES * unit->intake.cycle_ps;
    for (size_t i = 0; i < fetch->count; i++) {
        struct wanted *wanted = &fetch->wanted[i];
        struct msg *answer = port_send_bulk(port, MSG_FETCH_LATEST_VERS_RESP, mn_id);
        answer->epoch = unit->pause_epoch;
        answer->line = wanted->line;
        answer->commits = wanted->commits;
        answer->version = wanted->version;
        answer->byte_mask = wanted->mask;
        memcpy(answer->data, wanted->data, LINE_BYTES);
    }
    free(fetch->wanted);
    *fetch = (struct fetch){0};
}

static void receive_fetch(struct unit *unit, const struct msg *msg)
{
    if (msg->epoch != unit->pause_epoch) {
        return; /* from a recovery that was interrupted */
    }
    struct fetch *fetch = &unit->fetches[msg->src - FIRST_MN];

    for (unsigned i = 0; i < msg->wanted_count; i++) {
        *MEM_PUSH(fetch->wanted, fetch->count, fetch->capacity) = wanted_read(msg, i);
    }
    if (fetch->count >= msg->total_lines) {
        answer_fetch(unit, msg->src, fetch);
    }
}

void unit_receive(struct unit *unit, const struct msg *msg)
{
    uint32_t epoch = unit->sender.placement.epoch;
    if (msg->opcode == MSG_FETCH_LATEST_VERS) {
        receive_fetch(unit, msg);
    } else if (msg->opcode == MSG_DUMP_RELEASE) {
        receive_release(unit, msg);
    } else if (msg->epoch > epoch) {
        *msg_fifo_push(&unit->early) = *msg;
    } else if (msg->epoch == epoch && msg->opcode == MSG_REPL) {
        intake_repl(&unit->intake, msg);
    } else if (msg->epoch == epoch) {
        receive_stamped(unit, msg);
    }
    watch_log(unit);
}

static uint64_t period_timer_ps(const struct unit *unit)
{
    bool armed = period_is_open(unit) && unit->log.bytes > 0 && !unit->halted;
    return armed ? unit->period_end_ps : NEVER;
}

uint64_t unit_next_ps(const struct unit *unit)
{
    return min_u64(unit->dumper.next_ps, period_timer_ps(unit));
}

void unit_timer(struct unit *unit)
{
    if (unit->dumper.next_ps <= unit->port->now_ps) {
        dumper_step(&unit->dumper, &unit->log);
    } else if (period_timer_ps(unit) <= unit->port->now_ps) {
        end_period(unit);
    }
}

void unit_halt(struct unit *unit)
{
    unit->halted = true;
}

void unit_pause(struct unit *unit, uint32_t epoch, uint64_t members)
{
    abandon_work(unit);
    unit->pause_epoch = epoch;
    sender_flush(&unit->sender, epoch, members);
}

bool unit_has_all_flushes(const struct unit *unit, uint64_t members)
{
    FOR_EACH_BIT (cn, members) {
        if (unit->intake.sources[cn].flush_epoch < unit->pause_epoch) {
            return false;
        }
    }
    return true;
}

void unit_save(struct unit *unit)
{
    unit->saving = true;
    if (unit->log.bytes > 0) {
        unit->unreleased = low_bits(unit->config->cluster.mns);
        dumper_start(&unit->dumper, NULL, unit->pause_epoch);
    }
}

bool unit_is_saved(const struct unit *unit)
{
    return unit->saving && unit->unreleased == 0;
}

void unit_place(struct unit *unit, uint32_t epoch, uint64_t members)
{
    abandon_work(unit);
    intake_free(&unit->intake);
    dram_log_free(&unit->log);
    unit->period_end_ps = NEVER;
    enter_placement(unit, epoch, members);

    struct msg_fifo early = unit->early;
    unit->early = (struct msg_fifo){0};
    for (struct msg msg; msg_fifo_pop(&early, &msg);) {
        unit_receive(unit, &msg);
    }
    msg_fifo_free(&early);
}
