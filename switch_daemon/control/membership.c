#include "switch_daemon/control/membership.h"

#include "switch_daemon/state.h"

bool membership_is_stable(const struct sw *sw)
{
    const struct membership *membership = &sw->membership;
    return !membership->recovering && (membership->undetected | membership->joining) == 0;
}

bool membership_has_room(const struct sw *sw, unsigned cn)
{
    return sw->run.phase == PHASE_RUNNING && membership_is_stable(sw) &&
           !has_bit(sw->membership.view.members, cn);
}

unsigned membership_manager(const struct sw *sw)
{
    unsigned manager = SWITCH_ID;
    FOR_EACH_BIT (cn, SAFEGUARD(NEW_MANAGER) ? sw->membership.view.members : bit(0)) {
        if (manager == SWITCH_ID ||
            sw->members[cn].since_epoch < sw->members[manager].since_epoch) {
            manager = cn;
        }
    }
    return manager;
}

unsigned membership_replicas(const struct sw *sw)
{
    uint64_t members = count_bits(sw->membership.view.members);
    return config_replicates(sw->config) ? (unsigned)min_u64(members, sw->config->cluster.replicas)
                                         : 0;
}

static void admit(struct sw *sw, struct member *member)
{
    struct membership *membership = &sw->membership;
    bool rejoins = member->generations > 0;
    if (rejoins) {
        if (!member->expected) {
            external_record(sw, EXTERNAL_REJOIN, member->id);
        }
        stats_end_generation(sw, member);
        stats_note_rejoin(sw, member);
        fabric_reset_port(&sw->fabric, member->id);
        membership->joining |= bit(member->id);
        member->since_epoch = membership->view.epoch + 1;
        member->down.commands = COMMAND_START | (sw->run.stopped ? COMMAND_STOP : 0);
        events_add(sw, sw->now_ps, "%s is back, as a new and empty member", name_of(member).text);
    }
    member->generations++;
    member->live = true;
    member->expected = member->candidate = false;
    member->frames_sent = member->frames_answered = 0;
    member->milestones = 0;
    member->next_ps = member->cut_ps = NEVER;
    membership->live |= is_cn(member->id) ? bit(member->id) : 0;
}

/*
 * A node that was expected and never came is admitted too, so that its absence is handled as any
 * other death. A CN that nobody asked for waits until no recovery is under way (rule 4).
 */
void membership_admit(struct sw *sw)
{
    bool had_room = sw->run.phase == PHASE_RUNNING && membership_is_stable(sw);
    FOR_EACH_MEMBER (member, sw) {
        if (member->expected ? member->candidate || member->lost
                             : member->candidate && had_room && !member->live) {
            admit(sw, member);
        }
    }
}

/* A CN cannot have died before the end of the last frame that was accepted from it. */
uint64_t membership_death_ps(const struct sw *sw, const struct member *member)
{
    return max_u64(min_u64(member->cut_ps, sw->now_ps), member->horizon_ps);
}

static void mark_dead(struct sw *sw, struct member *member)
{
    struct membership *membership = &sw->membership;
    uint64_t died_ps = membership_death_ps(sw, member);
    stats_note_death(sw, member, died_ps);
    /* The seed repeats a scheduled kill. Any other death has to be recorded for a replay. */
    if (!(member->dying || member->asked_to_tally) || member->cut_ps == NEVER) {
        external_record(sw, member->lost_frame ? EXTERNAL_DEATH_IN_FRAME : EXTERNAL_DEATH,
                        member->id);
    }
    events_add(sw, died_ps, "%s %s", name_of(member).text, member->cause_of_death);
    member->live = member->kill_pending = member->asked_to_tally = member->dying = false;
    member->lost = member->lost_frame = member->replayed_death = false;
    member->frames_answered = member->frames_sent;
    member->next_ps = member->cut_ps = NEVER;
    member->detect_ps = died_ps + sw->config->sw.detect_delay_ps;
    frame_clear(&member->down);
    fabric_reset_port(&sw->fabric, member->id);
    membership->live &= ~bit(member->id);
    membership->undetected |= bit(member->id);
    arbiter_drop_cn(sw, member->id);
}

void membership_mark_dead(struct sw *sw)
{
    FOR_EACH_BIT (cn, sw->membership.live) {
        if (sw->members[cn].lost) {
            mark_dead(sw, &sw->members[cn]);
        }
    }
}

/* NEVER while some of the CN's messages are still on the fabric (rule 3). */
static uint64_t detection_ps(const struct sw *sw, unsigned cn)
{
    bool drained = sw->fabric.ports[cn].in_flight == 0 || !SAFEGUARD(DRAIN);
    return drained ? max_u64(sw->members[cn].detect_ps, sw->now_ps) : NEVER;
}

uint64_t membership_next_ps(const struct sw *sw)
{
    uint64_t next_ps = sw->membership.joining != 0 ? sw->now_ps : NEVER;
    FOR_EACH_BIT (cn, sw->membership.undetected) {
        next_ps = min_u64(next_ps, detection_ps(sw, cn));
    }
    return next_ps;
}

/* A death during a recovery restarts that recovery, and adds to its record. */
static struct recovery_record *open_recovery(struct sw *sw, uint64_t time_ps)
{
    struct membership *membership = &sw->membership;
    if (membership->recovering) {
        membership_last_recovery(membership)->restarts++;
        return membership_last_recovery(membership);
    }
    membership->recovering = true;
    struct recovery_record *record =
        MEM_PUSH(membership->recoveries, membership->recovery_count, membership->recovery_capacity);
    *record = (struct recovery_record){
        .detected_ps = time_ps,
        .finished_ps = NEVER,
        .wall_s = wall_seconds(sw),
        .owned_lines = stats_total(sw, COUNTER_OWNED_LINES),
        .shared_lines = stats_total(sw, COUNTER_SHARED_LINES),
        .restored_lines = stats_total(sw, COUNTER_RESTORED_LINES),
    };
    return record;
}

/* Each MSI starts a new epoch, by which the nodes tell its messages from those of earlier ones. */
static void send_msi(struct sw *sw, uint64_t time_ps, uint64_t failed, uint64_t rejoined)
{
    struct view *view = &sw->membership.view;
    struct recovery_record *record = open_recovery(sw, time_ps);
    record->failed |= failed;
    record->rejoined |= rejoined;
    record->manager = membership_manager(sw);
    record->epoch = ++view->epoch;
    record->replicas = membership_replicas(sw);

    struct msg msi = {
        .time_ps = time_ps,
        .type = MSG_MSI,
        .src = SWITCH_ID,
        .dst = (uint8_t)record->manager,
    };
    view_write(view, &msi);
    switch_route(sw, &msi);
    fabric_depart(&sw->fabric, SWITCH_ID, NEVER);
    events_add(sw, time_ps, "MSI to %s, which %s as Configuration Manager of epoch %" PRIu32,
               node_name(record->manager).text,
               record->restarts > 0 ? "starts over" : "pauses the cluster", view->epoch);
}

/* All the deaths and rejoins that are due share one MSI. */
void membership_detect(struct sw *sw, uint64_t before_ps)
{
    struct membership *membership = &sw->membership;
    if (membership_next_ps(sw) >= before_ps) {
        return;
    }
    uint64_t time_ps = sw->now_ps;
    uint64_t rejoined = membership->joining;
    uint64_t failed = 0;
    FOR_EACH_BIT (cn, rejoined) {
        membership->view.generations[cn] = (uint8_t)(sw->members[cn].generations - 1);
    }
    FOR_EACH_BIT (cn, membership->undetected) {
        if (detection_ps(sw, cn) < before_ps) {
            time_ps = max_u64(time_ps, detection_ps(sw, cn));
            failed |= bit(cn);
            events_add(sw, detection_ps(sw, cn), "the switch sets the Viral_Status of %s",
                       node_name(cn).text);
        }
    }
    membership->joining = 0;
    membership->undetected &= ~failed;
    membership->viral_status = (membership->viral_status & ~rejoined) | failed;
    membership->view.members = (membership->view.members | rejoined) & ~failed;
    /*
     * Sealing starts after the last write-back, so from then on a dead CN leaves nothing to
     * recover.
     */
    if (membership->view.members != 0 && sw->run.phase < PHASE_SEALING) {
        send_msi(sw, time_ps, failed, rejoined);
    }
}

static void report_recovery(struct sw *sw, const struct recovery_record *record)
{
    struct buffer text = {0};
    unsigned members = count_bits(sw->membership.view.members);
    buffer_printf(&text, "recovery took %.3f us",
                  (double)(record->finished_ps - record->detected_ps) / PS_PER_US);
    if (record->failed != 0) {
        buffer_printf(&text, ": %" PRIu64 " shared and %" PRIu64 " owned lines taken back",
                      record->shared_lines, record->owned_lines);
    }
    if (record->failed != 0 && config_replicates(sw->config)) {
        buffer_printf(&text, ", %" PRIu64 " rebuilt from the logs", record->restored_lines);
    }
    buffer_printf(&text, "; %u %s", members,
                  members == 1 ? "CN is left" : "CNs are in the cluster");
    if (config_replicates(sw->config) && record->replicas < sw->config->cluster.replicas) {
        buffer_printf(&text, ", so stores have only %u of %" PRIu64 " replicas", record->replicas,
                      sw->config->cluster.replicas);
    }
    events_add(sw, record->finished_ps, "%s", buffer_text(&text));
    buffer_free(&text);
}

/* An MSIDone of an older epoch is ignored, since its recovery did not know of the latest death. */
void membership_take_done(struct sw *sw, const struct msg *done)
{
    struct membership *membership = &sw->membership;
    if (!membership->recovering || done->epoch != membership->view.epoch) {
        return;
    }
    membership->recovering = false;
    membership->view.placed_epoch = membership->view.epoch;
    membership->view.placed_members = membership->view.members;

    struct recovery_record *record = membership_last_recovery(membership);
    record->finished_ps = max_u64(done->time_ps, record->detected_ps);
    record->wall_s = wall_seconds(sw) - record->wall_s;
    record->owned_lines = stats_total(sw, COUNTER_OWNED_LINES) - record->owned_lines;
    record->shared_lines = stats_total(sw, COUNTER_SHARED_LINES) - record->shared_lines;
    record->restored_lines = stats_total(sw, COUNTER_RESTORED_LINES) - record->restored_lines;
    report_recovery(sw, record);
}
