#include "switch_daemon/stats/tally.h"

#include "switch_daemon/state.h"

static uint64_t combine(enum counter counter, uint64_t a, uint64_t b)
{
    bool is_peak = counter == COUNTER_LOG_PEAK_BYTES || counter == COUNTER_SRAM_PEAK_BYTES;
    return is_peak ? max_u64(a, b) : a + b;
}

void tally_end_life(struct sw *sw, struct member *member)
{
    struct tally *tally = &sw->tally;
    tally->past =
        mem_grow(tally->past, &tally->past_capacity, tally->past_count + 1, sizeof *tally->past);
    tally->past[tally->past_count++] = (struct past_life){
        .id = member->id,
        .generation = member->lives - 1,
        .journal_records = member->counters[COUNTER_JOURNAL_RECORDS],
    };
    for (enum counter counter = 0; counter < COUNTERS; counter++) {
        uint64_t *total = &tally->running.counters[counter];
        *total = combine(counter, *total, member->counters[counter]);
        member->counters[counter] = 0;
    }
    member->messages = 0;
}

uint64_t tally_total(const struct sw *sw, enum counter counter)
{
    uint64_t total = sw->tally.running.counters[counter];
    FOR_EACH_MEMBER (member, sw) {
        total = combine(counter, total, member->counters[counter]);
    }
    return total;
}

struct totals tally_timed(const struct sw *sw)
{
    if (sw->run.phase != PHASE_RUNNING) {
        return sw->tally.timed;
    }
    struct totals totals = sw->tally.running;
    for (enum counter counter = 0; counter < COUNTERS; counter++) {
        totals.counters[counter] = tally_total(sw, counter);
    }
    totals.model_ps = sw->now_ps;
    totals.wall_s = wall_seconds(sw) - sw->run.start_wall_s;
    return totals;
}
