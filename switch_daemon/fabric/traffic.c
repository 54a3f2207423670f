/*
 * The frames between the switch and its members, on either clock. Frames are the emulator's own.
 * The messages in them are the paper's (sections IV-A and V-B), and are routed by their
 * destination.
 *
 * 1. All the messages of an accepted frame are routed, even if a kill falls in the middle of it. A
 *    CN puts all the VALs of a commit in one frame, so every live replica gets its VAL or none
 *    does.
 * 2. A message for a dead CN is dropped, and its sender is not told. The paper has it so (section
 *    V-A), since a poisoned answer would spread into the program's data.
 */
#include "switch_daemon/state.h"

/* MemData is counted, though it always rides in a grant. Only MSIDone is for the switch itself. */
static inline void route(struct sw *sw, const struct msg *msg)
{
    struct totals *totals = &sw->stats.running;
    totals->messages[msg->opcode]++;
    totals->messages[MSG_MEM_DATA] += msg->mem_data;
    if (UNLIKELY(msg->opcode >= MSG_MSI)) {
        history_note_recovery(sw, msg);
    }
    if (UNLIKELY(msg->dst == SWITCH_ID)) {
        membership_take_done(sw, msg);
    } else if (UNLIKELY(sw->fabric.in_flight == MAX_IN_FLIGHT)) {
        switch_abort(sw, "more than %zu messages are on the fabric at once", MAX_IN_FLIGHT);
    } else if (sw->members[msg->dst].live) {
        totals->message_bytes[msg->opcode] += fabric_send(&sw->fabric, msg);
    }
}

void switch_route(struct sw *sw, const struct msg *msg)
{
    route(sw, msg);
}

void switch_absorb(struct sw *sw, struct member *member)
{
    struct frame *up = &member->up;
    member->next_ps = up->next_ps;
    member->horizon_ps = up->horizon_ps;
    member->done_ps = up->done_ps;
    member->milestones = up->milestones;
    member->messages += up->msg_count;
    if (up->counters[COUNTER_LOG_BYTES] != member->counters[COUNTER_LOG_BYTES]) {
        history_note_fill(sw, up->counters[COUNTER_LOG_BYTES]);
    }
    memcpy(member->counters, up->counters, sizeof member->counters);

    /* Nothing may arrive before its sender's horizon, or an effect could predate its cause. */
    uint64_t earliest_ps = up->horizon_ps - min_u64(up->horizon_ps, sw->fabric.latency_ps);
    uint64_t watched = is_cn(member->id) ? sw->schedule.watched_types : 0;
    for (size_t i = 0; i < up->msg_count && (SAFEGUARD(WHOLE_FRAMES) || !member->kill_pending);
         i++) {
        struct msg *msg = &up->msgs[i];
        if (UNLIKELY(msg->time_ps < earliest_ps)) {
            msg->time_ps = earliest_ps;
        }
        if (UNLIKELY(has_bit(watched, msg->opcode))) {
            schedule_count(sw, member->id, msg, true);
        }
        route(sw, msg);
    }
    if (up->msg_count > 0) {
        fabric_note_sender(&sw->fabric, member->id);
    }
    struct note note;
    for (size_t cursor = 0; up->notes.size > 0 && notes_next(&up->notes, &cursor, &note);) {
        run_take_note(sw, member, &note);
    }
}

void switch_collect(struct sw *sw, struct member *member, uint64_t before_ps)
{
    uint64_t watched = is_cn(member->id) ? sw->schedule.watched_types : 0;
    while (fabric_next_arrival_ps(&sw->fabric, member->id) < min_u64(before_ps, member->cut_ps)) {
        struct msg *msg = frame_add_msg(&member->down);
        uint64_t sent_ps;
        fabric_arrive(&sw->fabric, member->id, msg, &sent_ps);
        /* With the wall clock, a message that the host held up is really late. */
        msg->time_ps = max_u64(msg->time_ps, sw->now_ps);
        if (UNLIKELY(has_bit(watched, msg->opcode))) {
            schedule_count(sw, member->id, msg, false);
        }
        if (sw->listener.trace != NULL && msg->time_ps < member->cut_ps) {
            sw->listener.trace(sw->listener.context, msg, sent_ps);
        }
    }
    if (event_queue_is_empty(&sw->fabric.ports[member->id].arriving)) {
        node_set_remove(&sw->fabric.receivers, member->id);
    }
}

void switch_send(struct sw *sw, struct member *member)
{
    member->frames_sent++;
    sw->frames_owed++;
    sw->links.send(sw->links.context, member->id, &member->down);
    frame_clear(&member->down);
}

void switch_kill(struct sw *sw, struct member *member)
{
    if (!member->dying && !member->lost) {
        member->dying = sw->members_changing = true;
        sw->links.send(sw->links.context, member->id, &(struct frame){.commands = COMMAND_DIE});
    }
}

/* If a process has already joined as this CN and is waiting, none has to be started. */
void switch_request_spawn(struct sw *sw, struct member *member)
{
    member->expected = sw->members_changing = true;
    if (!member->candidate) {
        events_add(sw, sw->now_ps, "%s is to be restarted", name_of(member).text);
        sw->links.spawn(sw->links.context, member->id);
    }
}

uint64_t switch_next_ps(const struct sw *sw)
{
    uint64_t next_ps = min_u64(membership_next_ps(sw), schedule_next_ps(sw));
    FOR_EACH_MEMBER (member, sw) {
        next_ps = min_u64(next_ps, member_has_control(member) ? 0 : member->next_ps);
    }
    return next_ps;
}
