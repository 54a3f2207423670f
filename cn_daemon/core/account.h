/*
 * Splits a core's time by what it was spent on. Only a wait costs the host anything: whatever time
 * has not been charged when the next wait begins was spent running.
 */
#pragma once

#include "cn_daemon/core/core.h"

/* A lock or a barrier takes all of its call's time, except the wait for the caller's own stores. */
static inline enum core_counter account_column(const struct recxl_worker *core,
                                               enum core_wait doing)
{
    const struct account *account = &core->account;
    bool is_marked = account->sync != RECXL_SYNC_NONE;
    if (doing == WAITS_FOR_ROOM) {
        return CORE_STORE_BUFFER_PS;
    }
    if (doing == WAITS_FOR_FENCE &&
        (!is_marked || (int32_t)(account->sync_tail - core->buffer.head) > 0)) {
        return core->buffer.is_replicating ? CORE_FENCE_REPLICATION_PS : CORE_FENCE_COHERENCE_PS;
    }
    if (is_marked) {
        return account->sync == RECXL_SYNC_LOCK ? CORE_LOCK_PS : CORE_BARRIER_PS;
    }
    if (doing == WAITS_FOR_NOTHING) {
        return CORE_RUNNING_PS;
    }
    return doing == WAITS_FOR_LOAD ? CORE_LOAD_PS : CORE_IDLE_PS;
}

/* The CN's own counters of stalls know nothing of locks and barriers. */
static inline void account_add(struct recxl_worker *core, enum core_wait doing, uint64_t span_ps)
{
    static const enum counter STALLS[] = {
        [WAITS_FOR_LOAD] = COUNTER_STALL_LOAD_PS,   [WAITS_FOR_ROOM] = COUNTER_STALL_STORE_PS,
        [WAITS_FOR_FENCE] = COUNTER_STALL_FENCE_PS, [WAITS_FOR_CHANGE] = COUNTER_STALL_WAIT_PS,
        [WAITS_FOR_WORK] = COUNTER_STALL_WAIT_PS,   [WAITS_FOR_EVER] = COUNTER_STALL_WAIT_PS,
    };
    core->account.counts[account_column(core, doing)] += span_ps;
    core->account.charged_ps += span_ps;
    if (doing != WAITS_FOR_NOTHING && doing != WAITS_FOR_TIME) {
        core->port->counters[STALLS[doing]] += span_ps;
    }
}

static inline void account_charge(struct recxl_worker *core, enum core_wait doing,
                                  uint64_t until_ps)
{
    if (until_ps > core->account.charged_ps) {
        account_add(core, doing, until_ps - core->account.charged_ps);
    }
}

/* From its present time on, the core does something else. */
static inline void account_turn(struct recxl_worker *core, enum core_wait next)
{
    account_charge(core, core->account.doing, core->now_ps);
    core->account.doing = next;
}

/* From the worker: a wait whose end is known, and for which nothing else need run. */
static inline void core_stall(struct recxl_worker *core, enum core_wait reason, uint64_t until_ps)
{
    if (until_ps > core->now_ps) {
        account_add(core, reason, until_ps - core->now_ps);
        core->now_ps = until_ps;
    }
}

/* Brings `tally`, which is up to `from_ps`, up to `to_ps`. No event before that may be left. */
void account_tally(struct recxl_worker *core, uint64_t *tally, uint64_t from_ps, uint64_t to_ps);
