/*
 * 1. One core at a time holds a line, from ownership until its oldest store commits. Snoops wait
 *    for that, which is safe because a holder waits only for Logging Units and for the home's Cmp.
 * 2. A grant serves the loads that wait and one store, before any snoop. After that a snoop goes
 *    before the next store. So neither a CN nor the home can be starved.
 */
#include "cn_daemon/cache/agent.h"

#include "cn_daemon/core/access.h"
#include "cn_daemon/state.h"

void agent_let_go(struct cn *cn, struct copy *copy)
{
    if (copy_is_cached(copy) ||
        (copy->holder | copy->readers | copy->writers | copy->watchers | copy->snoop) != 0) {
        return;
    }
    if (copy->state == STATE_I && copy->stores == 0) {
        copy_drop(&cn->copies, copy);
    } else if (coherence_has_cell(copy->state, EVENT_EVICT)) {
        coherence_fire(cn, copy, EVENT_EVICT, NULL);
    }
}

/* The waiting cores take turns. */
static void hand_over(struct cn *cn, struct copy *copy)
{
    uint64_t later = copy->writers & ~low_bits(copy->last_holder);
    unsigned core = lowest_bit(later != 0 ? later : copy->writers);
    copy->writers &= ~bit(core);
    copy->holder = copy->last_holder = (uint8_t)(core + 1);
    store_buffer_wake(&cn->cores[core]);
}

static void serve_cores(struct cn *cn, struct copy *copy)
{
    FOR_EACH_BIT (core, copy->readers) {
        access_fill(&cn->cores[core], copy);
    }
    copy->readers = 0;
    if (copy_is_writable(copy)) {
        FOR_EACH_BIT (core, copy->prefetchers) {
            cn_use_line(cn, core, copy);
        }
        copy->prefetchers = 0;
    }
}

static void settle(struct cn *cn, struct copy *copy, bool just_granted)
{
    if (copy_is_readable(copy)) {
        serve_cores(cn, copy);
    }
    if (copy_is_writable(copy) && copy->holder == 0 && copy->writers != 0 &&
        (just_granted || copy->snoop == 0)) {
        hand_over(cn, copy);
    }
    if (copy->snoop != 0 && copy->holder == 0) {
        coherence_fire(cn, copy, copy->snoop, NULL);
    }
    if ((copy->writers | copy->prefetchers) != 0 && coherence_has_cell(copy->state, EVENT_OWN)) {
        coherence_fire(cn, copy, EVENT_OWN, NULL);
    } else if (copy->readers != 0 && copy->state == STATE_I) {
        coherence_fire(cn, copy, EVENT_LOAD, NULL);
    }
    agent_let_go(cn, copy);
}

void agent_settle(struct cn *cn, struct copy *copy)
{
    settle(cn, copy, false);
}

bool agent_hold(struct cn *cn, unsigned core, struct copy *copy)
{
    if (copy->holder == core + 1) {
        return true;
    }
    if (copy_is_writable(copy) && (copy->holder | copy->writers | copy->snoop) == 0) {
        copy->holder = copy->last_holder = (uint8_t)(core + 1);
        return true;
    }
    if (!has_bit(copy->writers, core)) {
        copy->writers |= bit(core);
        agent_settle(cn, copy);
    }
    return false;
}

void agent_prefetch(struct cn *cn, unsigned core, struct copy *copy)
{
    if (copy_is_writable(copy)) {
        cn_use_line(cn, core, copy);
    } else if (!has_bit(copy->prefetchers, core)) {
        copy->prefetchers |= bit(core);
        agent_settle(cn, copy);
    }
}

static enum line_event event_of(const struct msg *msg)
{
    switch (msg->type) {
    case MSG_CMP_S:
        return EVENT_CMP_S;
    case MSG_CMP_E:
        return EVENT_CMP_E;
    case MSG_CMP:
        return msg->flags & MSG_SNOOPED ? EVENT_CMP_SNOOPED : EVENT_CMP;
    case MSG_BI_SNP_DATA:
        return EVENT_SNOOP_DATA;
    default:
        return msg->flags & MSG_EXCLUSIVE ? EVENT_SNOOP_OWNER : EVENT_SNOOP_SHARER;
    }
}

void agent_receive(struct cn *cn, const struct msg *msg)
{
    struct copy *copy = copy_of(&cn->copies, msg->line);
    enum line_event event = event_of(msg);
    if (msg->type == MSG_BI_SNP_DATA || msg->type == MSG_BI_SNP_INV) {
        copy->snoop = event;
    } else {
        coherence_fire(cn, copy, event, msg);
    }
    if (event == EVENT_CMP && copy->holder != 0) {
        store_buffer_wake(&cn->cores[copy->holder - 1]);
    }
    if (event == EVENT_CMP && copy->cleaning) {
        copy->cleaning = false;
        cn->recovery.cleaning--;
    }
    settle(cn, copy, event == EVENT_CMP_E);
}
