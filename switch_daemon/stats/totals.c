#include "switch_daemon/stats/totals.h"

#include "switch_daemon/state.h"

static uint64_t combine(enum counter counter, uint64_t a, uint64_t b)
{
    bool is_peak = counter == COUNTER_LOG_PEAK_BYTES || counter == COUNTER_SRAM_PEAK_BYTES;
    return is_peak ? max_u64(a, b) : a + b;
}

void stats_end_generation(struct sw *sw, struct member *member)
{
    struct stats *stats = &sw->stats;
    stats->past =
        mem_grow(stats->past, &stats->past_capacity, stats->past_count + 1, sizeof *stats->past);
    stats->past[stats->past_count++] = (struct past_generation){
        .id = member->id,
        .generation = member->generations - 1,
        .journal_records = member->counters[COUNTER_JOURNAL_RECORDS],
    };
    for (enum counter counter = 0; counter < COUNTERS; counter++) {
        uint64_t *total = &stats->running.counters[counter];
        *total = combine(counter, *total, member->counters[counter]);
        member->counters[counter] = 0;
    }
    member->messages = 0;
}

uint64_t stats_total(const struct sw *sw, enum counter counter)
{
    uint64_t total = sw->stats.running.counters[counter];
    FOR_EACH_MEMBER (member, sw) {
        total = combine(counter, total, member->counters[counter]);
    }
    return total;
}

struct totals stats_timed(const struct sw *sw)
{
    if (sw->run.phase != PHASE_RUNNING) {
        return sw->stats.timed;
    }
    struct totals totals = sw->stats.running;
    for (enum counter counter = 0; counter < COUNTERS; counter++) {
        totals.counters[counter] = stats_total(sw, counter);
    }
    totals.model_ps = sw->now_ps;
    totals.wall_s = wall_seconds(sw) - sw->run.start_wall_s;
    return totals;
}
