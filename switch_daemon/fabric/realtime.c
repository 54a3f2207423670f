/*
 * The wall clock, which is the emulator's own. The nodes run free, and the switch holds each
 * message back until its modelled time of arrival. Races are real, so a run cannot be repeated.
 */
#include "switch_daemon/state.h"

/* A command is dated after all that any node has reported, so that it lands in nobody's past. */
static uint64_t latest_horizon_ps(const struct sw *sw)
{
    uint64_t latest_ps = sw->now_ps;
    FOR_EACH_MEMBER (member, sw) {
        latest_ps = max_u64(latest_ps, member->horizon_ps);
    }
    return latest_ps;
}

static void deliver(struct sw *sw)
{
    FOR_EACH_MEMBER (member, sw) {
        fabric_depart(&sw->fabric, member->id, sw->now_ps + 1);
    }
    FOR_EACH_MEMBER (member, sw) {
        if (!member->kill_pending) {
            switch_collect(sw, member, sw->now_ps + 1);
        }
    }
}

static void send_frames(struct sw *sw)
{
    FOR_EACH_MEMBER (member, sw) {
        struct frame *down = &member->down;
        if (member->kill_pending) {
            switch_kill(sw, member);
        } else if (member->live && !member->lost &&
                   (down->msg_count > 0 || member_has_control(member))) {
            down->start_ps = down->commands != 0 ? latest_horizon_ps(sw) : 0;
            down->horizon_ps = sw->now_ps;
            switch_send(sw, member);
        }
    }
}

static uint64_t next_due_ps(const struct sw *sw)
{
    uint64_t next_ps = min_u64(membership_next_ps(sw), schedule_next_ps(sw));
    FOR_EACH_MEMBER (member, sw) {
        uint64_t departure_ps = fabric_next_departure_ps(&sw->fabric, member->id);
        if (departure_ps != NEVER) {
            next_ps = min_u64(next_ps, departure_ps + sw->fabric.latency_ps);
        }
        if (!member->kill_pending) {
            next_ps = min_u64(next_ps, fabric_next_arrival_ps(&sw->fabric, member->id));
        }
        if (member->lost) {
            return 0;
        }
    }
    return next_ps;
}

uint64_t realtime_advance(struct sw *sw, uint64_t now_ps)
{
    bool started = sw->run.phase >= PHASE_RUNNING;
    sw->now_ps = max_u64(sw->now_ps, now_ps);
    membership_admit(sw);
    membership_mark_dead(sw);
    if (started) {
        schedule_fire(sw, sw->now_ps + 1);
        membership_detect(sw, sw->now_ps + 1);
        deliver(sw);
        /* Sent now, or run_progress would miss these messages and call the cluster idle. */
        send_frames(sw);
    }
    run_progress(sw);
    if (sw->run.phase == PHASE_ENDED) {
        return NEVER;
    }
    send_frames(sw);
    return sw->run.phase >= PHASE_RUNNING ? next_due_ps(sw) : NEVER;
}
