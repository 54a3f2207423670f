/*
 * The store buffer, and the steps from which the variants are built (the paper's section IV-D).
 *
 * 1. Stores commit in order, at most one a cycle, which is what TSO asks. They are replicated in
 *    that order too, so a Logging Unit can match a core's n'th VAL with its n'th REPL.
 * 2. A store that has been sent takes no more bytes, or the replicas would hold less than commits.
 * 3. A commit and all of its VALs happen in one step, and so leave in one frame. If anything
 * outside the CN can have seen the store, every replica will get its VAL.
 * 4. A REPL_ACK names its store by index (safeguard SEQUENCE). The line would not do, as a core can
 *    have two REPLs out for one line, and the fabric reorders their answers.
 * 5. A store that merges keeps its slot, so a full buffer stops merges too. That cannot deadlock:
 *    no variant holds the oldest store back for a merge, and its commit frees a slot.
 */
#include "cn_daemon/core/account.h"
#include "libreplog/sender.h"

void store_buffer_init(struct store_buffer *buffer, unsigned size)
{
    uint32_t slots = 1;
    while (slots < size) {
        slots *= 2;
    }
    *buffer = (struct store_buffer){
        .stores = mem_alloc(slots, sizeof *buffer->stores),
        .index_mask = slots - 1,
        .free_slots = size,
        .due_ps = NEVER,
    };
}

static struct recxl_worker *core_of(struct store_buffer *buffer)
{
    return (struct recxl_worker *)((char *)buffer - offsetof(struct recxl_worker, buffer));
}

const struct config *store_buffer_config(struct store_buffer *buffer)
{
    return core_of(buffer)->cores->config;
}

uint32_t store_buffer_sendable(struct store_buffer *buffer)
{
    uint32_t unsent = store_buffer_unsent(buffer);
    bool holds = coalescing_holds(store_buffer_config(buffer)->core.coalescing, buffer->history);
    return unsent - (unsent > 0 && holds);
}

static void replicate(struct recxl_worker *core, uint32_t index)
{
    struct store *store = store_buffer_at(&core->buffer, index);
    if (store->line != NULL) {
        store->acks_due = sender_repl(core->cores->sender, core->index, index, store->line->number,
                                      store->mask, store->data);
    }
}

void store_buffer_replicate_next(struct store_buffer *buffer)
{
    struct recxl_worker *core = core_of(buffer);
    ASSERT(store_buffer_unsent(buffer) > 0 && config_replicates(core->cores->config));
    if (store_buffer_at(buffer, buffer->unsent)->line != NULL) {
        core->port->counters[COUNTER_REPLICATED]++;
        core->port->counters[COUNTER_REPLICATED_AT_HEAD] += buffer->unsent == buffer->head;
    }
    replicate(core, buffer->unsent++);
}

void store_buffer_replicate_oldest(struct store_buffer *buffer)
{
    if (store_buffer_sent(buffer) == 0) {
        store_buffer_replicate_next(buffer);
    }
}

void store_buffer_issue(struct recxl_worker *core)
{
    struct cores *cores = core->cores;
    struct cache_line *line = store_buffer_at(&core->buffer, core->buffer.tail - 1)->line;
    if (cores->variant.at_issue != NULL) {
        cores->variant.at_issue(&core->buffer);
    }
    core->account.counts[CORE_STORE_MISSES] +=
        line != NULL && (core_count_use(core, line) || line->state < STATE_EW);
    if (line != NULL && cores->config->core.prefetch) {
        agent_prefetch(cores->agent, core->index, line);
    }
}

uint64_t store_buffer_forward(const struct store_buffer *buffer, const struct cache_line *line,
                              uint64_t wanted, uint8_t *data)
{
    uint32_t index = buffer->tail;
    for (const struct store *store; (store = store_buffer_older(buffer, line, &index)) != NULL;) {
        line_merge(data, store->data, store->mask & wanted);
        wanted &= ~store->mask;
    }
    return wanted;
}

void store_buffer_wake(struct recxl_worker *core)
{
    struct store_buffer *buffer = &core->buffer;
    if (buffer->due_ps == NEVER && buffer->head != buffer->tail) {
        buffer->due_ps = max_u64(core->port->now_ps, buffer->free_ps);
        core_note_due(core, buffer->due_ps);
    }
}

void cores_wake_store(struct cores *cores, unsigned core)
{
    store_buffer_wake(&cores->all[core]);
}

/* A fence's time so far goes to what the oldest store has waited for until now. */
static void set_replicating(struct recxl_worker *core, bool is_replicating)
{
    if (core->account.doing == WAITS_FOR_FENCE) {
        account_charge(core, WAITS_FOR_FENCE, core->port->now_ps);
    }
    core->buffer.is_replicating = is_replicating;
}

static void dequeue(struct recxl_worker *core, uint64_t latency_ps)
{
    struct store_buffer *buffer = &core->buffer;
    struct cores *cores = core->cores;
    struct cache_line *line = store_buffer_head(buffer)->line;
    set_replicating(core, false);
    buffer->free_slots += store_buffer_head(buffer)->slots;
    buffer->unsent += buffer->unsent == buffer->head;
    buffer->head++;
    buffer->free_ps = core->port->now_ps + max_u64(cores->cycle_ps, latency_ps);
    buffer->due_ps = buffer->head != buffer->tail ? buffer->free_ps : NEVER;
    if (core->waits == WAITS_FOR_ROOM ||
        (core->waits == WAITS_FOR_FENCE && buffer->head == buffer->tail)) {
        core_wake(core, core->port->now_ps + latency_ps);
    }
    if (line != NULL) {
        line->stores--;
        buffer->shared--;
        line->holder = 0;
        if (line_is_wanted(line) || !line_is_cached(line)) {
            agent_settle(cores->agent, line);
        }
    }
}

/* Returns how long the line took to reach the core. */
static uint64_t write_line(struct recxl_worker *core, enum line_event event)
{
    struct agent *agent = core->cores->agent;
    const struct store *store = store_buffer_head(&core->buffer);
    struct cache_line *line = store->line;
    uint64_t latency_ps = agent_use(agent, core->index, line);
    if ((cores_caching(line) & ~bit(core->index)) != 0) {
        caches_invalidate(&agent->caches, line, ~bit(core->index));
        contention_note_rival(&agent->contention, line->number);
    }
    line_merge(line->data, store->data, store->mask);
    line->version++;
    cores_mark_written(core->cores, line->number);
    agent->commit_mask = store->mask;
    coherence_fire(agent, line, event, NULL);
    core_journal(core, JOURNAL_COMMIT, line, store->mask);
    core->port->counters[COUNTER_COMMITS]++;
    if (line->watchers != 0) {
        cores_wake_watchers(core->cores, line);
    }
    return latency_ps;
}

void store_buffer_commit(struct store_buffer *buffer)
{
    struct recxl_worker *core = core_of(buffer);
    const struct cache_line *line = store_buffer_head(buffer)->line;
    uint64_t latency_ps = write_line(core, EVENT_COMMIT);
    if (store_buffer_sent(buffer) > 0) {
        sender_val(core->cores->sender, core->index, line->number, line->version);
    }
    dequeue(core, latency_ps);
}

void store_buffer_commit_replicated(struct store_buffer *buffer)
{
    if (store_buffer_sent(buffer) == 0) {
        store_buffer_replicate_next(buffer);
    } else if (store_buffer_head(buffer)->acks_due == 0) {
        store_buffer_commit(buffer);
    }
}

void store_buffer_write_through(struct store_buffer *buffer)
{
    buffer->unsent++;
    write_line(core_of(buffer), EVENT_WRITE_THROUGH);
}

void store_buffer_dequeue(struct store_buffer *buffer)
{
    dequeue(core_of(buffer), 0);
}

/* The atomic holds its line. True once it has bytes to write. */
static bool advance_atomic(struct recxl_worker *core, struct store *store)
{
    struct store_buffer *buffer = &core->buffer;
    if (buffer->atomic == ATOMIC_TAKING) {
        buffer->atomic = ATOMIC_OPEN;
        core_wake(core, core->port->now_ps);
    }
    if (buffer->atomic == ATOMIC_OPEN) {
        return false;
    }
    buffer->atomic = ATOMIC_NONE;
    if (store->mask == 0) {
        dequeue(core, agent_use(core->cores->agent, core->index, store->line));
        return false;
    }
    return true;
}

void store_buffer_drain(struct recxl_worker *core)
{
    struct store_buffer *buffer = &core->buffer;
    struct store *store = store_buffer_head(buffer);
    struct cores *cores = core->cores;
    bool is_atomic = buffer->atomic != ATOMIC_NONE;
    buffer->due_ps = NEVER;
    if (store->line == NULL) {
        if (store->kind == ENTRY_STORE || flush_advance(core)) {
            dequeue(core, 0);
        }
        return;
    }
    if (cores->variant.at_head != NULL && !is_atomic) {
        cores->variant.at_head(buffer);
    }
    if (agent_hold(cores->agent, core->index, store->line) && line_is_writable(store->line) &&
        (!is_atomic || advance_atomic(core, store))) {
        set_replicating(core, true);
        cores->variant.when_owned(buffer);
    }
}

void cores_take_ack(struct cores *cores, const struct msg *ack)
{
    struct store_buffer *buffer = &cores->all[ack->core].buffer;
    struct store *store = store_buffer_at(buffer, ack->store_index);
    if (ack->epoch != cores->sender->placement.epoch) {
        return; /* from before a recovery, after which the store was sent again */
    }
    if (ack->store_index - buffer->head >= store_buffer_sent(buffer) ||
        !has_bit(store->acks_due, ack->src)) {
        port_reject(cores->port, ack, "no store waits for it");
        return;
    }
    store->acks_due &= ~bit(ack->src);
    if (store->acks_due == 0 && ack->store_index == buffer->head) {
        cores_wake_store(cores, ack->core);
    }
}

void store_buffer_resend(struct recxl_worker *core)
{
    for (uint32_t index = core->buffer.head; index != core->buffer.unsent; index++) {
        replicate(core, index);
    }
}
