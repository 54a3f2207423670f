#include "switch_daemon/switch.h"

#include <stdio.h>
#include <stdlib.h>

#include "switch_daemon/fabric/validator.h"
#include "switch_daemon/state.h"

struct sw *switch_create(const struct config *config, struct switch_links links,
                         struct switch_listener listener)
{
    struct sw *sw = mem_alloc(1, sizeof *sw);
    sw->config = config;
    sw->links = links;
    sw->listener = listener;
    sw->members_changing = true;
    sw->homes = interleave_of(config->cluster.mns, config->memory.interleave_bytes);
    sw->wall = config->clock.mode == CLOCK_MODE_WALL;
    sw->members = mem_alloc(FIRST_MN + config->cluster.mns, sizeof *sw->members);
    for (unsigned i = 0; i < config->cluster.cns + config->cluster.mns; i++) {
        unsigned id = i < config->cluster.cns ? i : FIRST_MN + i - (unsigned)config->cluster.cns;
        sw->members[id] =
            (struct member){.id = id, .expected = true, .next_ps = NEVER, .cut_ps = NEVER};
        sw->member_list[i] = &sw->members[id];
    }
    sw->stats.tallies = mem_alloc(config->cluster.cns, sizeof *sw->stats.tallies);
    fabric_init(&sw->fabric, config);
    sw->membership.view.members = low_bits(config->cluster.cns);
    sw->membership.view.placed_members = sw->membership.view.members;
    schedule_init(&sw->schedule, config);
    return sw;
}

void switch_destroy(struct sw *sw)
{
    FOR_EACH_MEMBER (member, sw) {
        frame_free(&member->down);
        frame_free(&member->up);
    }
    frame_free(&sw->surplus);
    fabric_free(&sw->fabric);
    run_free(&sw->run);
    arbiter_free(&sw->arbiter);
    events_free(&sw->events);
    free(sw->membership.recoveries);
    free(sw->external.events);
    free(sw->stats.past);
    free(sw->stats.tallies);
    free(sw->members);
    free(sw);
}

/* NULL if the cluster has no such node. */
static struct member *member_of(const struct sw *sw, unsigned id)
{
    return cluster_has_node(sw->config, id) ? &sw->members[id] : NULL;
}

static bool is_taken(const struct member *member)
{
    return member->candidate || (member->live && !member->lost);
}

static bool may_join(const struct sw *sw, const struct member *member, struct error *error)
{
    struct node_name name = name_of(member);
    if (is_taken(member)) {
        return error_set(error, "%s is taken, by process %" PRId64 "%s%s", name.text, member->pid,
                         member->host.text[0] != '\0' ? " on " : "", member->host.text);
    }
    if (member->expected) {
        return !member->lost || error_set(error, "%s has just been given up for dead", name.text);
    }
    if (sw->run.phase > PHASE_RUNNING) {
        return error_set(error, "the timed part of the run is over");
    }
    if (sw->external.replaying) {
        return error_set(error, "this run is a replay, in which %s does not rejoin now", name.text);
    }
    if (member->generations > config_max_rejoins(sw->config)) {
        return error_set(error, "%s has rejoined %u times, which is the limit", name.text,
                         member->generations - 1);
    }
    return true;
}

/*
 * Ranks the free ids for a process. Best is the id that its host had before, so that a restarted
 * container is the node that it was. Next is an id that the run is waiting for.
 */
static unsigned rank_for(const struct member *member, const struct host_name *host)
{
    bool was_there = host->text[0] != '\0' && strcmp(host->text, member->host.text) == 0;
    return 1 + 2 * was_there + member->expected;
}

bool switch_find_free_id(const struct sw *sw, const struct host_name *host, unsigned *id,
                         struct error *error)
{
    bool wants_cn = is_cn(*id);
    unsigned best = 0;
    error_set(error, "no id is free: each of the cluster's %s is taken", wants_cn ? "CNs" : "MNs");
    FOR_EACH_MEMBER (member, sw) {
        if (is_cn(member->id) == wants_cn && !is_taken(member) && may_join(sw, member, error) &&
            rank_for(member, host) > best) {
            best = rank_for(member, host);
            *id = member->id;
        }
    }
    return best > 0;
}

void switch_note_host(struct sw *sw, unsigned id, const struct host_name *host)
{
    sw->members[id].host = *host;
}

bool switch_join(struct sw *sw, unsigned id, int64_t pid, unsigned *generation, struct error *error)
{
    struct member *member = member_of(sw, id);
    if (member == NULL) {
        return error_set(error, "no such node: the cluster has %" PRIu64 " CNs and %" PRIu64 " MNs",
                         sw->config->cluster.cns, sw->config->cluster.mns);
    }
    if (!may_join(sw, member, error)) {
        return false;
    }
    member->candidate = sw->members_changing = true;
    member->pid = pid;
    *generation = member->generations;
    return true;
}

struct frame *switch_uplink(struct sw *sw, unsigned id)
{
    struct member *member = &sw->members[id];
    /* An answer that has been accepted stays, even if one more frame follows out of turn. */
    struct frame *up = member->has_answer ? &sw->surplus : &member->up;
    frame_clear(up);
    return up;
}

bool switch_receive(struct sw *sw, unsigned id, struct error *error)
{
    struct member *member = &sw->members[id];
    if (!sw->links.are_trusted && !validate_frame(sw, member, error)) {
        return false;
    }
    if (sw->wall) {
        member->frames_answered = member->up.answered;
        switch_absorb(sw, member);
    } else {
        member->frames_answered++;
        member->has_answer = true;
        sw->frames_owed--;
        node_set_add(&sw->answered, id);
    }
    return true;
}

void switch_lose(struct sw *sw, unsigned id, const char *why)
{
    struct member *member = member_of(sw, id);
    if (member == NULL || sw->run.phase == PHASE_ENDED) {
        return;
    }
    if (is_mn(id)) {
        switch_abort(sw, "%s %s, and a cluster cannot outlive an MN", name_of(member).text, why);
        return;
    }
    /*
     * A process that ends before it is admitted was never a member, so nothing has to be recovered.
     * But if the run expects it, it counts as lost, or the run would wait for ever.
     */
    bool was_candidate = member->candidate;
    member->candidate = false;
    if (member->lost || (!member->expected && (was_candidate || !member->live))) {
        return;
    }
    member->lost = sw->members_changing = true;
    member->lost_frame |= member_owes(member);
    if (!member->dying) {
        snprintf(member->cause_of_death, sizeof member->cause_of_death, "%s", why);
    }
}

void switch_stop(struct sw *sw)
{
    /* A replay stops in the window that its record gives. */
    sw->stop_asked |= !sw->external.replaying;
}

uint64_t switch_advance(struct sw *sw, uint64_t now_ps)
{
    if (sw->run.phase == PHASE_ENDED) {
        return NEVER;
    }
    return sw->wall ? realtime_advance(sw, now_ps) : lockstep_advance(sw);
}

bool switch_awaits(const struct sw *sw, unsigned id)
{
    const struct member *member = member_of(sw, id);
    return member != NULL && member->live && !member->lost &&
           (member_owes(member) || member->dying ||
            (sw->wall && member->next_ps != NEVER && member->next_ps <= sw->now_ps));
}

bool switch_expects(const struct sw *sw, unsigned id)
{
    const struct member *member = member_of(sw, id);
    return member != NULL && member->expected && !member->candidate && !member->lost;
}

enum phase switch_phase(const struct sw *sw)
{
    return sw->run.phase;
}

const char *phase_name(enum phase phase)
{
    static const char *const NAMES[] = {"joining", "setup",    "running", "finishing",
                                        "halting", "cleaning", "sealing", "ended"};
    return NAMES[phase];
}
