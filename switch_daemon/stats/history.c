#include "switch_daemon/stats/history.h"

#include "switch_daemon/state.h"

static uint64_t fullest_log_bytes(const struct sw *sw)
{
    uint64_t bytes = 0;
    FOR_EACH_BIT (cn, sw->membership.live) {
        bytes = max_u64(bytes, sw->members[cn].counters[COUNTER_LOG_BYTES]);
    }
    return bytes;
}

static void open_interval(struct log_fill *fill, uint64_t bytes)
{
    if (fill->count == FILL_INTERVALS) {
        fill->count /= 2;
        fill->interval_ps *= 2;
        for (size_t i = 0; i < fill->count; i++) {
            fill->peak_bytes[i] = max_u64(fill->peak_bytes[2 * i], fill->peak_bytes[2 * i + 1]);
        }
    }
    fill->interval_ps = max_u64(fill->interval_ps, PS_PER_US);
    fill->peak_bytes[fill->count++] = bytes;
    fill->end_ps = fill->count * fill->interval_ps;
}

void history_note_fill(struct sw *sw, uint64_t log_bytes)
{
    struct log_fill *fill = &sw->stats.log_fill;
    if (sw->run.phase != PHASE_RUNNING) {
        return;
    }
    while (sw->now_ps >= fill->end_ps) {
        open_interval(fill, fullest_log_bytes(sw));
    }
    fill->peak_bytes[fill->count - 1] = max_u64(fill->peak_bytes[fill->count - 1], log_bytes);
}

/* A dead CN's counters are those of its last frame. */
static void begin_epoch(const struct sw *sw, struct recovery_record *record)
{
    struct recovery_history *history = &record->history;
    memset(history->spans, 0, sizeof history->spans);
    FOR_EACH_BIT (cn, record->failed & ~history->known_dead) {
        history->dirty_lines += sw->members[cn].counters[COUNTER_DIRTY_LINES];
    }
    history->known_dead = record->failed;
    history->log_bytes = max_u64(history->log_bytes, fullest_log_bytes(sw));
}

void history_note_recovery(struct sw *sw, const struct msg *msg)
{
    struct membership *membership = &sw->membership;
    if (!membership->recovering || msg->epoch != membership->view.epoch) {
        return;
    }
    struct recovery_record *record = membership_last_recovery(membership);
    if (msg->opcode == MSG_MSI) {
        begin_epoch(sw, record);
    }
    struct message_span *span = &record->history.spans[msg->opcode - MSG_MSI];
    span->first_ps = span->count++ == 0 ? msg->time_ps : min_u64(span->first_ps, msg->time_ps);
    span->last_ps = max_u64(span->last_ps, msg->time_ps);
}

json_t *history_fill_to_json(const struct log_fill *fill)
{
    json_t *peaks = json_array();
    for (size_t i = 0; i < fill->count; i++) {
        json_array_append_new(peaks, json_integer((json_int_t)fill->peak_bytes[i]));
    }
    return json_pack("{sf so}", "interval_ns", to_ns(fill->interval_ps), "peak_bytes", peaks);
}

json_t *history_traffic_to_json(const uint64_t *bytes)
{
    static const struct {
        const char *name;
        enum msg_type end;
    } KINDS[] = {
        {"memory", MSG_REPL},
        {"replication", MSG_DUMP_MARK},
        {"dumps", MSG_MSI},
        {"recovery", MSG_TYPES},
    };
    json_t *object = json_object();
    enum msg_type type = 0;
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        uint64_t sum = 0;
        while (type < KINDS[i].end) {
            sum += bytes[type++];
        }
        json_object_set_new(object, KINDS[i].name, json_integer((json_int_t)sum));
    }
    return object;
}

/* A step lasts from the first message that starts it to the first that starts the next. */
static json_t *steps_to_json(const struct recovery_history *history)
{
    static const struct {
        const char *name;
        enum msg_type start;
    } STEPS[] = {
        {"notify", MSG_MSI},    {"pause", MSG_INTERRUPT},  {"rebuild", MSG_INIT_RECOV},
        {"save", MSG_SAVE_LOG}, {"resume", MSG_RECOV_END}, {NULL, MSG_MSI_DONE},
    };
    json_t *steps = json_array();
    for (size_t i = 0; STEPS[i].name != NULL; i++) {
        const struct message_span *start = &history->spans[STEPS[i].start - MSG_MSI];
        const struct message_span *end = &history->spans[STEPS[i + 1].start - MSG_MSI];
        if (end->count > 0) {
            json_array_append_new(steps, json_pack("{ss sf sf}", "name", STEPS[i].name, "start_ns",
                                                   to_ns(start->first_ps), "end_ns",
                                                   to_ns(end->first_ps)));
        }
    }
    return steps;
}

void history_add_to_recovery(json_t *recovery, const struct recovery_history *history)
{
    json_t *messages = json_object();
    for (enum msg_type type = MSG_MSI; type < MSG_TYPES; type++) {
        const struct message_span *span = &history->spans[type - MSG_MSI];
        if (span->count > 0) {
            json_object_set_new(messages, msg_name(type),
                                json_pack("{sI sf sf}", "count", (json_int_t)span->count,
                                          "first_ns", to_ns(span->first_ps), "last_ns",
                                          to_ns(span->last_ps)));
        }
    }
    json_object_update_new(recovery, json_pack("{sI sI so so}", "dirty_lines",
                                               (json_int_t)history->dirty_lines, "log_bytes",
                                               (json_int_t)history->log_bytes, "steps",
                                               steps_to_json(history), "messages", messages));
}
