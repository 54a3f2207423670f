#include "switch_daemon/stats/cores.h"

#include "switch_daemon/state.h"

void stats_take_tally(struct sw *sw, const struct member *member, const struct note *note)
{
    struct cn_tallies *tallies = &sw->stats.tallies[member->id];
    memcpy(&tallies->latest[note->node], note->bytes, note->size);
    tallies->until_ps = note->value;
}

static void send_edge(struct member *member, enum region_edge edge, uint64_t time_ps)
{
    notes_add(&member->down.notes,
              (struct note){.kind = NOTE_REGION_EDGE, .node = edge, .value = time_ps});
}

void stats_take_edge(struct sw *sw, const struct member *member, const struct note *note)
{
    struct regions *regions = &sw->stats.regions;
    uint64_t arrival_ps = note->value + sw->fabric.latency_ps;
    if (note->node == REGION_BEGINS) {
        regions->since_ps = regions->open++ == 0 ? note->value : regions->since_ps;
    } else if (regions->open > 0) {
        regions->open--;
    }
    if (note->node == REGION_ENDS && note->value > regions->since_ps) {
        regions->covered_ps += note->value - regions->since_ps;
        regions->since_ps = note->value;
        regions->last_end_ps = arrival_ps;
    }
    FOR_EACH_BIT (cn, sw->membership.live & ~bit(member->id)) {
        send_edge(&sw->members[cn], note->node, arrival_ps);
    }
}

void stats_note_death(struct sw *sw, const struct member *member, uint64_t died_ps)
{
    sw->stats.tallies[member->id].has_died = true;
    sw->stats.tallies[member->id].died_ps = died_ps;
}

void stats_note_rejoin(struct sw *sw, struct member *member)
{
    struct cn_tallies *tallies = &sw->stats.tallies[member->id];
    uint64_t cores = sw->config->cluster.cores;
    tally_add(&tallies->past_whole, &tallies->latest[TALLY_WHOLE], cores, 1);
    tally_add(&tallies->past_regions, &tallies->latest[TALLY_REGIONS], cores, 1);
    tally_add(&tallies->past_regions, &tallies->latest[TALLY_OPEN_REGION], cores, 1);
    memset(tallies->latest, 0, sizeof tallies->latest);
    tallies->past_dead_ps += sw->now_ps - min_u64(tallies->died_ps, sw->now_ps);
    for (unsigned i = 0; i < sw->stats.regions.open; i++) {
        send_edge(member, REGION_BEGINS, sw->now_ps);
    }
}

/*
 * A CN's last tally seldom ends just where the timed part does. Time that no tally covers goes to
 * `rest`. Time past the end was spent idle, and so is taken from there first.
 */
static void fit(uint64_t *counts, uint64_t length_ps, enum core_counter rest)
{
    counts[CORE_DEAD_PS] = min_u64(counts[CORE_DEAD_PS], length_ps);
    uint64_t left_ps = length_ps - counts[CORE_DEAD_PS];
    for (enum core_counter time = CORE_RUNNING_PS; time <= CORE_IDLE_PS; time++) {
        counts[time] = min_u64(counts[time], left_ps);
        left_ps -= counts[time];
    }
    counts[rest] += left_ps;
}

void stats_tally_whole(const struct sw *sw, unsigned cn, uint64_t length_ps, struct tally *tally)
{
    const struct cn_tallies *tallies = &sw->stats.tallies[cn];
    bool is_dead = tallies->has_died && !sw->members[cn].live;
    uint64_t dead_ps = is_dead ? length_ps - min_u64(tallies->died_ps, length_ps) : 0;
    *tally = tallies->past_whole;
    tally_add(tally, &tallies->latest[TALLY_WHOLE], sw->config->cluster.cores, 1);
    for (unsigned core = 0; core < sw->config->cluster.cores; core++) {
        tally->cores[core][CORE_DEAD_PS] = tallies->past_dead_ps + dead_ps;
        fit(tally->cores[core], length_ps, CORE_IDLE_PS);
    }
}

void stats_tally_regions(const struct sw *sw, unsigned cn, struct tally *tally)
{
    const struct cn_tallies *tallies = &sw->stats.tallies[cn];
    const struct regions *regions = &sw->stats.regions;
    uint64_t cores = sw->config->cluster.cores;
    *tally = tallies->past_regions;
    tally_add(tally, &tallies->latest[TALLY_REGIONS], cores, 1);
    if (tallies->until_ps <= regions->last_end_ps) { /* the CN did not live to see it end */
        tally_add(tally, &tallies->latest[TALLY_OPEN_REGION], cores, 1);
    }
    for (unsigned core = 0; core < cores; core++) {
        fit(tally->cores[core], regions->covered_ps,
            tallies->has_died ? CORE_DEAD_PS : CORE_IDLE_PS);
    }
}
