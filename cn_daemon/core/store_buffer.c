/*
 * The oldest store, from left to right:
 *
 *   wb         own the line ------------------------------> commit
 *   wt         own the line --> commit, MemWrPtl ---------> Cmp
 *   baseline   own the line --> REPL --> REPL_ACKs -------> commit, VAL
 *   parallel   REPL, and own the line --> REPL_ACKs ------> commit, VAL
 *   proactive  as parallel, but the REPL has usually left long before
 *
 * 1. Stores commit in order, at most one a cycle, and are replicated in that order too.
 * 2. A store that has left takes no more bytes. So under proactive with coalescing a REPL waits
 *    until a store that cannot merge comes behind it, or until it is the oldest.
 * 3. An atomic knows its value only once it holds the line, so it always goes as under baseline.
 */
#include "cn_daemon/core/store_buffer.h"

#include <stdlib.h>

#include "cn_daemon/state.h"

void store_buffer_init(struct store_buffer *buffer, unsigned size)
{
    uint32_t places = 1;
    while (places < size) {
        places *= 2;
    }
    *buffer = (struct store_buffer){
        .stores = mem_alloc(places, sizeof *buffer->stores),
        .place_mask = places - 1,
        .size = size,
        .due_ps = NEVER,
    };
}

void store_buffer_free(struct store_buffer *buffer)
{
    free(buffer->stores);
}

static void replicate(struct recxl_worker *core, uint32_t place)
{
    struct store *store = store_buffer_at(&core->buffer, place);
    if (store->copy != NULL) {
        store->acks_due = sender_repl(&core->cn->unit.sender, core->index, place, store->copy->line,
                                      store->mask, store->data);
    }
}

static void replicate_next(struct recxl_worker *core)
{
    struct store_buffer *buffer = &core->buffer;
    if (store_buffer_at(buffer, buffer->unsent)->copy != NULL) {
        core->cn->port.counters[COUNTER_REPLICATED]++;
        core->cn->port.counters[COUNTER_REPLICATED_AT_HEAD] += buffer->unsent == buffer->head;
    }
    replicate(core, buffer->unsent++);
}

void store_buffer_issue(struct recxl_worker *core)
{
    struct store_buffer *buffer = &core->buffer;
    const struct config *config = core->cn->config;
    struct copy *copy = store_buffer_at(buffer, buffer->tail - 1)->copy;
    if (config->cluster.protocol == PROTOCOL_PROACTIVE) {
        uint32_t end = buffer->tail - coalescing_holds(config->core.coalescing, buffer->history);
        while (buffer->unsent != end) {
            replicate_next(core);
        }
    }
    if (copy != NULL && config->core.prefetch) {
        agent_prefetch(core->cn, core->index, copy);
    }
}

void store_buffer_close(struct recxl_worker *core)
{
    const struct config *config = core->cn->config;
    if (config->core.coalescing == COALESCING_ADAPTIVE &&
        config->cluster.protocol == PROTOCOL_PROACTIVE && core->buffer.atomic == ATOMIC_NONE &&
        core->buffer.unsent != core->buffer.tail) {
        replicate_next(core);
    }
}

uint64_t store_buffer_forward(const struct store_buffer *buffer, const struct copy *copy,
                              uint64_t wanted, uint8_t *data)
{
    uint32_t place = buffer->tail;
    for (const struct store *store; (store = store_buffer_older(buffer, copy, &place)) != NULL;) {
        line_merge(data, store->data, store->mask & wanted);
        wanted &= ~store->mask;
    }
    return wanted;
}

void store_buffer_wake(struct recxl_worker *core)
{
    struct store_buffer *buffer = &core->buffer;
    if (buffer->due_ps == NEVER && buffer->head != buffer->tail) {
        buffer->due_ps = max_u64(core->cn->port.now_ps, buffer->free_ps);
        cores_note_due(core, buffer->due_ps);
    }
}

static void retire(struct recxl_worker *core, uint64_t latency_ps)
{
    struct store_buffer *buffer = &core->buffer;
    struct cn *cn = core->cn;
    struct copy *copy = store_buffer_head(buffer)->copy;
    buffer->unsent += buffer->unsent == buffer->head;
    buffer->head++;
    buffer->free_ps = cn->port.now_ps + max_u64(cn->cycle_ps, latency_ps);
    buffer->due_ps = buffer->head != buffer->tail ? buffer->free_ps : NEVER;
    if (core->waits == WAITS_FOR_ROOM ||
        (core->waits == WAITS_FOR_FENCE && buffer->head == buffer->tail)) {
        core_wake(core, cn->port.now_ps + latency_ps);
    }
    if (copy != NULL) {
        copy->stores--;
        buffer->shared--;
        copy->holder = 0;
        if (copy_is_wanted(copy) || !copy_is_cached(copy)) {
            agent_settle(cn, copy);
        }
    }
}

/* Returns how long the line took to reach the core. */
static uint64_t commit(struct recxl_worker *core, const struct store *store, enum line_event event)
{
    struct cn *cn = core->cn;
    struct copy *copy = store->copy;
    uint64_t latency_ps = cn_use_line(cn, core->index, copy);
    if ((cores_caching(copy) & ~bit(core->index)) != 0) {
        caches_invalidate(&cn->caches, copy, ~bit(core->index));
    }
    line_merge(copy->data, store->data, store->mask);
    copy->version++;
    coherence_fire(cn, copy, event, NULL);
    cn_journal(cn, JOURNAL_COMMIT, core->index, copy, store->mask);
    cn->port.counters[COUNTER_COMMITS]++;
    if (copy->watchers != 0) {
        cores_wake_watchers(cn, copy);
    }
    return latency_ps;
}

/* The atomic holds its line. True once it has bytes to write. */
static bool advance_atomic(struct recxl_worker *core, struct store *store)
{
    struct store_buffer *buffer = &core->buffer;
    if (buffer->atomic == ATOMIC_TAKING) {
        buffer->atomic = ATOMIC_OPEN;
        core_wake(core, core->cn->port.now_ps);
    }
    if (buffer->atomic == ATOMIC_OPEN) {
        return false;
    }
    buffer->atomic = ATOMIC_NONE;
    if (store->mask == 0) {
        retire(core, cn_use_line(core->cn, core->index, store->copy));
        return false;
    }
    return true;
}

/* The oldest store holds its line, which is writable. */
static void drain_held(struct recxl_worker *core, struct store *store)
{
    struct store_buffer *buffer = &core->buffer;
    struct cn *cn = core->cn;
    bool sent = buffer->unsent != buffer->head;
    if (cn->config->cluster.protocol == PROTOCOL_WB) {
        retire(core, commit(core, store, EVENT_COMMIT));
    } else if (cn->config->cluster.protocol == PROTOCOL_WT && !sent) {
        buffer->unsent++;
        commit(core, store, EVENT_WRITE_THROUGH);
    } else if (cn->config->cluster.protocol == PROTOCOL_WT) {
        retire(core, 0);
    } else if (!sent) {
        replicate_next(core);
    } else if (store->acks_due == 0) {
        uint64_t latency_ps = commit(core, store, EVENT_COMMIT);
        sender_val(&cn->unit.sender, core->index, store->copy->line, store->copy->version);
        retire(core, latency_ps);
    }
}

void store_buffer_drain(struct recxl_worker *core)
{
    struct store_buffer *buffer = &core->buffer;
    struct store *store = store_buffer_head(buffer);
    struct cn *cn = core->cn;
    bool is_atomic = buffer->atomic != ATOMIC_NONE;
    buffer->due_ps = NEVER;
    if (store->copy == NULL) {
        retire(core, 0);
        return;
    }
    if (cn->config->cluster.protocol >= PROTOCOL_PARALLEL && buffer->unsent == buffer->head &&
        !is_atomic) {
        replicate_next(core);
    }
    if (!agent_hold(cn, core->index, store->copy) || !copy_is_writable(store->copy)) {
        return;
    }
    if (!is_atomic || advance_atomic(core, store)) {
        drain_held(core, store);
    }
}

/* The store that an acknowledgement would be taken for, if it named only the line. */
static uint32_t oldest_unacknowledged(const struct store_buffer *buffer, const struct msg *ack)
{
    uint32_t place = buffer->head;
    while (place != buffer->unsent &&
           !(has_bit(store_buffer_at(buffer, place)->acks_due, ack->src) &&
             store_buffer_at(buffer, place)->copy->line == ack->line)) {
        place++;
    }
    return place;
}

bool store_buffer_ack(struct recxl_worker *core, const struct msg *ack)
{
    struct store_buffer *buffer = &core->buffer;
    uint32_t place = SAFEGUARD(SEQUENCE) ? ack->tag : oldest_unacknowledged(buffer, ack);
    struct store *store = store_buffer_at(buffer, place);
    if (place - buffer->head >= buffer->unsent - buffer->head ||
        !has_bit(store->acks_due, ack->src)) {
        return false;
    }
    store->acks_due &= ~bit(ack->src);
    if (store->acks_due == 0 && place == buffer->head) {
        store_buffer_wake(core);
    }
    return true;
}

void store_buffer_resend(struct recxl_worker *core)
{
    for (uint32_t place = core->buffer.head; place != core->buffer.unsent; place++) {
        replicate(core, place);
    }
}
