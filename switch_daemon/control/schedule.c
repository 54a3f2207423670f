#include "switch_daemon/control/schedule.h"

#include <stdio.h>

#include "switch_daemon/state.h"

void schedule_init(struct schedule *schedule, const struct config *config)
{
    *schedule = (struct schedule){.rng = rng_seeded(config->run.seed, mix64(NODE_IDS + 1))};
    for (unsigned i = 0; i < config->run.kill.count; i++) {
        const struct fault *kill = &config->run.kill.items[i];
        schedule->watched_types |= kill->count > 0 ? bit(kill->type) : 0;
    }
}

static bool kill_is_timed(const struct sw *sw, unsigned index)
{
    return sw->config->run.kill.items[index].count == 0 && !sw->schedule.killed[index];
}

/* A restart waits until its CN has died and the cluster has recovered. */
static bool restart_is_possible(const struct sw *sw, unsigned index)
{
    const struct member *member = &sw->members[sw->config->run.restart.items[index].cn];
    return !sw->schedule.restarted[index] && membership_has_room(sw, member->id) &&
           !member->expected && member->generations <= config_max_rejoins(sw->config);
}

uint64_t schedule_next_ps(const struct sw *sw)
{
    const struct config *config = sw->config;
    uint64_t next_ps = NEVER;
    if (sw->run.phase != PHASE_RUNNING) {
        return NEVER;
    }
    for (unsigned i = 0; i < config->run.kill.count; i++) {
        next_ps =
            min_u64(next_ps, kill_is_timed(sw, i) ? config->run.kill.items[i].time_ps : NEVER);
    }
    for (unsigned i = 0; i < config->run.restart.count; i++) {
        next_ps = min_u64(next_ps, restart_is_possible(sw, i) ? config->run.restart.items[i].time_ps
                                                              : NEVER);
    }
    return next_ps;
}

static uint64_t killable(const struct sw *sw)
{
    uint64_t cns = 0;
    FOR_EACH_BIT (cn, sw->membership.live) {
        cns |= sw->members[cn].kill_pending ? 0 : bit(cn);
    }
    return cns;
}

/* An empty set if there is nobody to kill. */
static uint64_t pick_victim(struct sw *sw, const struct fault *kill)
{
    uint64_t cns = killable(sw);
    if (kill->target == FAULT_RANDOM && cns != 0) {
        for (uint64_t skip = rng_below(&sw->schedule.rng, count_bits(cns)); skip > 0; skip--) {
            cns &= cns - 1;
        }
        return bit(lowest_bit(cns));
    }
    unsigned cn = kill->target == FAULT_MANAGER ? membership_manager(sw) : kill->cn;
    return is_cn(cn) ? cns & bit(cn) : 0;
}

static void start_kill(struct sw *sw, unsigned index, uint64_t time_ps)
{
    const struct fault *kill = &sw->config->run.kill.items[index];
    uint64_t victim = pick_victim(sw, kill);

    sw->schedule.killed[index] = true;
    if (victim == 0) {
        lines_add(&sw->events.warnings, "the kill %s found its CN dead already",
                  fault_name(kill).text);
    } else {
        struct member *member = &sw->members[lowest_bit(victim)];
        member->kill_pending = sw->members_changing = true;
        member->cut_ps = time_ps;
        snprintf(member->cause_of_death, sizeof member->cause_of_death, "was killed (%.100s)",
                 fault_name(kill).text);
        if (sw->listener.scheduled_kill != NULL) {
            sw->listener.scheduled_kill(sw->listener.context, kill);
        }
    }
}

void schedule_fire(struct sw *sw, uint64_t before_ps)
{
    const struct config *config = sw->config;
    if (schedule_next_ps(sw) >= before_ps) {
        return;
    }
    for (unsigned i = 0; i < config->run.kill.count; i++) {
        if (kill_is_timed(sw, i) && config->run.kill.items[i].time_ps < before_ps) {
            start_kill(sw, i, max_u64(config->run.kill.items[i].time_ps, sw->now_ps));
        }
    }
    for (unsigned i = 0; i < config->run.restart.count; i++) {
        if (restart_is_possible(sw, i) && config->run.restart.items[i].time_ps < before_ps) {
            sw->schedule.restarted[i] = true;
            switch_request_spawn(sw, &sw->members[config->run.restart.items[i].cn]);
        }
    }
}

static bool concerns(const struct sw *sw, const struct fault *kill, unsigned cn,
                     const struct msg *msg, bool sending)
{
    switch (kill->target) {
    case FAULT_CN:
        return cn == kill->cn;
    case FAULT_MANAGER:
        return cn == membership_manager(sw);
    default:
        return sending || !is_cn(msg->src); /* each message once */
    }
}

void schedule_count(struct sw *sw, unsigned cn, const struct msg *msg, bool sending)
{
    const struct fault_list *kills = &sw->config->run.kill;
    for (unsigned i = 0; i < kills->count && sw->run.phase == PHASE_RUNNING; i++) {
        const struct fault *kill = &kills->items[i];
        if (kill->count > 0 && kill->type == msg->opcode && !sw->schedule.killed[i] &&
            concerns(sw, kill, cn, msg, sending) && ++sw->schedule.seen[i] == kill->count) {
            /*
             * A sender dies after its whole frame has been accepted. A receiver dies before it gets
             * any of the frame that holds the message.
             */
            start_kill(sw, i, sending ? msg->time_ps : sw->now_ps);
        }
    }
}

static void warn_unmet(struct sw *sw, const char *kind, const struct fault_list *faults,
                       const bool *happened)
{
    for (unsigned i = 0; i < faults->count; i++) {
        if (!happened[i]) {

            lines_add(&sw->events.warnings, "the %s %s never happened: the timed part ended first",
                      kind, fault_name(&faults->items[i]).text);
        }
    }
}

void schedule_close(struct sw *sw)
{
    warn_unmet(sw, "kill", &sw->config->run.kill, sw->schedule.killed);
    warn_unmet(sw, "restart", &sw->config->run.restart, sw->schedule.restarted);
}
