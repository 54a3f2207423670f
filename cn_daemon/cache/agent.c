/*
 * The CN's caching agent. It decides whose turn it is on a line, among the CN's cores and the home.
 * The paper takes this for granted as the "Coherence transaction" of section IV-D.
 *
 * 1. One core at a time holds a line, from ownership until its oldest store commits. Snoops wait
 *    for that, which is safe because a holder waits only for Logging Units and for the home's Cmp,
 *    and neither of those ever waits for a snoop.
 * 2. A grant serves the loads that wait and one store, before any snoop, so every request makes
 *    progress. After that a snoop goes before the next store, so the home is not starved either.
 * 3. A flush is done once this CN holds the line clean, or has evicted it dirty, for then no CN has
 *    anything that the home lacks. So a flush of a line that is elsewhere asks for it as a load or
 *    a store would, which makes its owner write back. The line enters no cache, and leaves again.
 */
#include "cn_daemon/cache/agent.h"

void agent_init(struct agent *agent, struct port *port, const struct config *config,
                uint64_t (*cell_counts)[LINE_EVENTS])
{
    *agent = (struct agent){.port = port, .cell_counts = cell_counts};
    agent->homes = interleave_of(config->cluster.mns, config->memory.interleave_bytes);
    caches_init(&agent->caches, config, &agent->lines);
    contention_init(&agent->contention, config, port->id);
}

void agent_free(struct agent *agent)
{
    caches_free(&agent->caches);
    line_table_free(&agent->lines);
}

void agent_let_go(struct agent *agent, struct cache_line *line)
{
    if (line_is_cached(line) || (line->holder | line->readers | line->writers | line->watchers |
                                 line->flushers | line->snoop) != 0) {
        return;
    }
    if (line->state == STATE_I && line->stores == 0) {
        line_table_drop(&agent->lines, line);
    } else if (coherence_has_cell(line->state, EVENT_EVICT)) {
        coherence_fire(agent, line, EVENT_EVICT, NULL);
    }
}

/* The waiting cores take turns. */
static void hand_over(struct agent *agent, struct cache_line *line)
{
    uint64_t later = line->writers & ~low_bits(line->last_holder);
    unsigned core = lowest_bit(later != 0 ? later : line->writers);
    line->writers &= ~bit(core);
    line->holder = line->last_holder = (uint8_t)(core + 1);
    cores_wake_store(agent->cores, core);
}

static void serve_cores(struct agent *agent, struct cache_line *line)
{
    FOR_EACH_BIT (core, line->readers) {
        cores_fill_load(agent->cores, core, line);
    }
    FOR_EACH_BIT (core, line->fetchers & ~line->readers) {
        agent_use(agent, core, line);
    }
    line->readers = line->fetchers = 0;
    if (line_is_writable(line)) {
        FOR_EACH_BIT (core, line->prefetchers) {
            agent_use(agent, core, line);
        }
        line->prefetchers = 0;
    }
}

static void end_flushes(struct agent *agent, uint16_t *cores)
{
    FOR_EACH_BIT (core, *cores) {
        cores_end_flush(agent->cores, core);
    }
    *cores = 0;
}

/* Only an owner knows that no other CN has a copy, so a flush that evicts needs ownership. */
static void serve_flushes(struct agent *agent, struct cache_line *line)
{
    bool is_dirty = line->state == STATE_M;
    bool is_shared = line->state == STATE_S || line->state == STATE_SM;
    if (!(line_is_writable(line) || (is_shared && !line->flush_evicts)) ||
        (is_dirty && line->holder != 0)) {
        return;
    }
    if (line->flush_evicts) {
        caches_remove(&agent->caches, line);
    }
    if (is_dirty && (!line->flush_evicts || (line->writers | line->watchers | line->snoop) != 0)) {
        coherence_fire(agent, line, EVENT_FLUSH, NULL);
        return;
    }
    line->flush_evicts = false;
    if (is_dirty) {
        line->evictors = line->flushers;
        line->flushers = 0;
        coherence_fire(agent, line, EVENT_EVICT, NULL);
    } else {
        end_flushes(agent, &line->flushers);
    }
}

static void settle(struct agent *agent, struct cache_line *line, bool just_granted)
{
    if (line_is_readable(line)) {
        serve_cores(agent, line);
    }
    if (UNLIKELY(line->flushers != 0)) {
        serve_flushes(agent, line);
    }
    if (line_is_writable(line) && line->holder == 0 && line->writers != 0 &&
        (just_granted || line->snoop == 0)) {
        hand_over(agent, line);
    }
    if (line->snoop != 0 && line->holder == 0) {
        coherence_fire(agent, line, line->snoop, NULL);
    }
    if ((line->writers | line->prefetchers | line->flush_evicts) != 0 &&
        coherence_has_cell(line->state, EVENT_OWN)) {
        coherence_fire(agent, line, EVENT_OWN, NULL);
    } else if ((line->readers | line->fetchers | line->flushers) != 0 && line->state == STATE_I) {
        coherence_fire(agent, line, EVENT_LOAD, NULL);
    }
    agent_let_go(agent, line);
}

void agent_settle(struct agent *agent, struct cache_line *line)
{
    settle(agent, line, false);
}

bool agent_hold(struct agent *agent, unsigned core, struct cache_line *line)
{
    if (line->holder == core + 1) {
        return true;
    }
    if (line_is_writable(line) && (line->holder | line->writers | line->snoop) == 0) {
        line->holder = line->last_holder = (uint8_t)(core + 1);
        return true;
    }
    if (!has_bit(line->writers, core)) {
        line->writers |= bit(core);
        agent_settle(agent, line);
    }
    return false;
}

void agent_prefetch(struct agent *agent, unsigned core, struct cache_line *line)
{
    if (line_is_writable(line)) {
        agent_use(agent, core, line);
    } else if (!has_bit(line->prefetchers, core)) {
        line->prefetchers |= bit(core);
        agent_settle(agent, line);
    }
}

void agent_flush(struct agent *agent, unsigned core, uint32_t number, bool evicts)
{
    struct cache_line *line = line_table_get(&agent->lines, number);
    if (has_bit(line->flushers, core)) {
        cores_end_flush(agent->cores, core); /* the two end together, and so count as one */
    }
    line->flushers |= bit(core);
    line->flush_evicts |= evicts;
    agent_settle(agent, line);
}

static enum line_event event_of(const struct msg *msg)
{
    switch (msg->opcode) {
    case MSG_CMP_S:
        return EVENT_CMP_S;
    case MSG_CMP_E:
        return EVENT_CMP_E;
    case MSG_CMP:
        return msg->snooped ? EVENT_CMP_SNOOPED : EVENT_CMP;
    case MSG_BI_SNP_DATA:
        return EVENT_SNOOP_DATA;
    default:
        return msg->exclusive ? EVENT_SNOOP_OWNER : EVENT_SNOOP_SHARER;
    }
}

void agent_receive(struct agent *agent, const struct msg *msg)
{
    struct cache_line *line = line_table_get(&agent->lines, msg->line);
    enum line_event event = event_of(msg);
    if (msg->opcode == MSG_BI_SNP_DATA || msg->opcode == MSG_BI_SNP_INV) {
        line->snoop = event;
        contention_note_rival(&agent->contention, line->number);
    } else {
        coherence_fire(agent, line, event, msg);
    }
    if (event == EVENT_CMP && line->holder != 0) {
        cores_wake_store(agent->cores, line->holder - 1);
    }
    if (event == EVENT_CMP || event == EVENT_CMP_SNOOPED) {
        end_flushes(agent, &line->evictors);
    }
    if (event == EVENT_CMP && line->cleaning) {
        line->cleaning = false;
        agent->cleaning--;
    }
    settle(agent, line, event == EVENT_CMP_E);
}

struct cache_line *agent_next_dirty(const struct agent *agent, uint32_t *cursor)
{
    while (*cursor < agent->lines.last_index) {
        struct cache_line *line = line_table_at(&agent->lines, ++*cursor);
        if (line->state == STATE_M) {
            return line;
        }
    }
    return NULL;
}

void agent_clean(struct agent *agent, struct cache_line *line)
{
    coherence_fire(agent, line, EVENT_CLEAN, NULL);
    line->cleaning = true;
    agent->cleaning++;
}
