/*
 * The virtual clock, which runs the nodes in lock-step windows of model time. It is the emulator's
 * own, and has no section in the paper.
 *
 * 1. A window is half a round trip long. Nothing sent within it can arrive within it, so all the
 *    nodes can run through it at once without hearing from each other.
 * 2. The nodes' answers are taken in only when all are there, and in the order of their ids. So the
 *    order in which the host delivered them changes nothing.
 * 3. Joins and unscheduled deaths take effect between two windows. So the number of a window is
 *    enough to repeat them in a replay.
 */
#include "switch_daemon/state.h"

/*
 * The switch waits for each answer, for each killed CN's link to end, and for each expected join.
 */
static bool waits_for_links(const struct sw *sw)
{
    if (!sw->members_changing) {
        return sw->frames_owed > 0;
    }
    FOR_EACH_MEMBER (member, sw) {
        if (!member->lost &&
            (member_owes(member) || member->dying || (member->expected && !member->candidate))) {
            return true;
        }
    }
    return false;
}

/*
 * A CN that is about to be killed first sends its cores' counters. The frame that asks for them has
 * no length and no messages, so the CN can do nothing else in it. True if any was asked.
 */
static bool ask_for_last_tallies(struct sw *sw)
{
    bool asked = false;
    FOR_EACH_BIT (cn, sw->members_changing ? sw->membership.live : 0) {
        struct member *member = &sw->members[cn];
        if (member->kill_pending && !member->asked_to_tally && !member->lost) {
            asked = member->asked_to_tally = true;
            frame_clear(&member->down);
            member->down.commands = COMMAND_TALLY;
            member->down.start_ps = member->down.horizon_ps = membership_death_ps(sw, member);
            switch_send(sw, member);
        }
    }
    return asked;
}

/* False if there are more to wait for. */
static bool absorb_answers(struct sw *sw)
{
    do {
        for (unsigned id; node_set_take(&sw->answered, &id);) {
            sw->members[id].has_answer = false;
            switch_absorb(sw, &sw->members[id]);
        }
        if (!ask_for_last_tallies(sw)) {
            return true;
        }
    } while (!waits_for_links(sw));
    return false;
}

static void admit_and_kill(struct sw *sw)
{
    if (sw->members_changing) {
        membership_admit(sw);
    }
    external_repeat(sw, EXTERNAL_DEATH);
    external_repeat(sw, EXTERNAL_STOP);
    /* A scheduled kill waits for the CN's answer, so the CN dies at the same point in every run. */
    FOR_EACH_BIT (cn, sw->members_changing ? sw->membership.live : 0) {
        if (sw->members[cn].kill_pending || sw->members[cn].replayed_death) {
            switch_kill(sw, &sw->members[cn]);
        }
    }
}

/* Between two windows nobody owes a frame, the dead included. */
static void settle_members(struct sw *sw)
{
    membership_mark_dead(sw);
    sw->frames_owed = 0;
    sw->members_changing = false;
    FOR_EACH_MEMBER (member, sw) {
        sw->members_changing |= member->expected || member->candidate || member->kill_pending ||
                                member->dying || member->lost || member->replayed_death;
    }
}

/*
 * Jumps over idle time, to the first moment at which a node or the switch has work. Messages that
 * leave their ports before then are moved across the fabric, since they may arrive earlier still.
 */
static uint64_t next_start_ps(struct sw *sw)
{
    struct fabric *fabric = &sw->fabric;
    uint64_t work_ps = switch_next_ps(sw);
    for (;;) {
        if (work_ps > sw->now_ps) {
            work_ps = min_u64(work_ps, fabric_first_arrival_ps(fabric));
        }
        work_ps = max_u64(work_ps, sw->now_ps);
        if (fabric->next_departure_ps >= work_ps) {
            /* If the last messages were for the dead, an empty window finds the cluster idle. */
            return work_ps == NEVER ? sw->now_ps : work_ps;
        }
        fabric_depart_all(fabric, min_u64(work_ps, fabric->next_departure_ps + fabric->latency_ps));
        work_ps = min_u64(work_ps, membership_next_ps(sw));
    }
}

static void wake(struct sw *sw, struct member *member, uint64_t horizon_ps)
{
    struct frame *down = &member->down;
    down->start_ps = sw->start_ps;
    down->horizon_ps = min_u64(horizon_ps, member->cut_ps);
    if (member->cut_ps <= sw->start_ps || (down->msg_count == 0 && !member_has_control(member) &&
                                           member->next_ps >= down->horizon_ps)) {
        return;
    }
    /* In the run that is being replayed, this CN died before it answered this frame. */
    if (member->lost_frame) {
        switch_kill(sw, member);
    } else {
        switch_send(sw, member);
    }
}

/* The set-up takes no model time, so each of its windows starts and ends at 0. */
static void open_window(struct sw *sw)
{
    bool timeless = sw->run.phase == PHASE_SETUP;
    sw->window++;
    sw->stats.running.windows += !timeless;
    sw->start_ps = sw->now_ps = timeless ? 0 : next_start_ps(sw);
    uint64_t horizon_ps = timeless ? 0 : sw->start_ps + sw->fabric.latency_ps;

    schedule_fire(sw, horizon_ps);
    membership_detect(sw, horizon_ps);
    external_repeat(sw, EXTERNAL_REJOIN);
    external_repeat(sw, EXTERNAL_DEATH_IN_FRAME);
    struct node_set receivers = sw->fabric.receivers;
    for (unsigned id; node_set_take(&receivers, &id);) {
        switch_collect(sw, &sw->members[id], horizon_ps);
    }
    sw->now_ps = horizon_ps;
    FOR_EACH_MEMBER (member, sw) {
        bool may_have_work = (member->down.msg_count != 0) | (member->next_ps < horizon_ps) |
                             member_has_control(member);
        if (may_have_work && member->live) {
            wake(sw, member, horizon_ps);
        }
    }
}

uint64_t lockstep_advance(struct sw *sw)
{
    if (waits_for_links(sw)) {
        return NEVER;
    }
    /*
     * Taking in the answers may kill CNs, and then the switch waits again, for their links to end.
     */
    if (!sw->answers_absorbed) {
        if (!absorb_answers(sw)) {
            return NEVER;
        }
        sw->answers_absorbed = true;
        admit_and_kill(sw);
        if (waits_for_links(sw)) {
            return NEVER;
        }
    }
    sw->answers_absorbed = false;
    if (sw->members_changing) {
        settle_members(sw);
    }
    run_progress(sw);
    if (sw->run.phase == PHASE_ENDED) {
        return NEVER;
    }
    open_window(sw);
    return waits_for_links(sw) ? NEVER : 0;
}
