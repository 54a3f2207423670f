#include "cn_daemon/core/account.h"

#include "cn_daemon/core/hosting.h"

void host_set_sync(struct recxl_worker *worker, enum recxl_sync kind)
{
    account_turn(worker, worker->account.doing);
    worker->account.sync = kind;
    worker->account.sync_tail = worker->buffer.tail;
}

void recxl_sync_begin(struct recxl_worker *worker, enum recxl_sync kind)
{
    if (worker->account.sync_depth++ == 0) {
        host_set_sync(worker, kind);
    }
}

void recxl_sync_end(struct recxl_worker *worker)
{
    worker->account.sync_depth -= worker->account.sync_depth > 0;
    if (worker->account.sync_depth == 0) {
        host_set_sync(worker, RECXL_SYNC_NONE);
    }
}

/* A core spends a run of instructions at once, so those that lie after `to_ps` are left out. */
static void tally_events(const struct recxl_worker *core, uint64_t *tally, uint64_t to_ps)
{
    const uint64_t *counts = core->account.counts;
    uint64_t before = tally[CORE_INSTRUCTIONS];
    memcpy(tally, counts, CORE_RUNNING_PS * sizeof *tally);
    for (enum core_counter source = CORE_FORWARDED; source <= CORE_LOAD_MISSES; source++) {
        tally[CORE_LOADS] += counts[source];
    }
    uint64_t from_ps = max_u64(to_ps, core->account.charged_ps);
    bool is_ahead = core->account.doing == WAITS_FOR_NOTHING && core->now_ps > from_ps;
    uint64_t ahead = is_ahead ? (core->now_ps - from_ps) / core->cores->slot_ps : 0;
    uint64_t accesses = tally[CORE_LOADS] + tally[CORE_STORES] + tally[CORE_ATOMICS];
    uint64_t others = counts[CORE_INSTRUCTIONS] - min_u64(ahead, counts[CORE_INSTRUCTIONS]);
    tally[CORE_INSTRUCTIONS] = max_u64(before, accesses + others);
}

static uint64_t take_time(const struct recxl_worker *core, uint64_t *tally, enum core_counter time,
                          uint64_t most_ps)
{
    uint64_t span_ps = min_u64(core->account.counts[time] - tally[time], most_ps);
    tally[time] += span_ps;
    return span_ps;
}

/*
 * The account can be a little past `to_ps`, by one stall or by core.quantum. The tally takes just
 * the time that has passed, and the rest later, so its times are exact in sum and never fall.
 */
void account_tally(struct recxl_worker *core, uint64_t *tally, uint64_t from_ps, uint64_t to_ps)
{
    enum core_wait doing = core->account.doing;
    account_charge(core, doing, doing == WAITS_FOR_NOTHING ? min_u64(core->now_ps, to_ps) : to_ps);
    account_charge(core, WAITS_FOR_TIME, to_ps);
    uint64_t left_ps = to_ps - from_ps;
    for (enum core_counter time = CORE_IDLE_PS; time > CORE_LOAD_PS; time--) {
        left_ps -= take_time(core, tally, time, left_ps);
    }
    left_ps -= take_time(core, tally, CORE_RUNNING_PS, left_ps);
    left_ps -= take_time(core, tally, CORE_LOAD_PS, left_ps);
    ASSERT(left_ps == 0);
    tally_events(core, tally, to_ps);
}
