/* How a store enters its buffer. It is inline, since every store comes this way. */
#pragma once

#include "cn_daemon/core/core.h"

/* Needs a free slot. If a new store to this line merges into the youngest, returns that one. */
static inline struct store *store_buffer_coalesce(struct recxl_worker *core, uint32_t number)
{
    struct store_buffer *buffer = &core->buffer;
    if (buffer->head == buffer->tail || !core->cores->coalesces) {
        return NULL;
    }
    struct store *youngest = store_buffer_at(buffer, buffer->tail - 1);
    bool same_line = youngest->line != NULL && youngest->line->number == number;
    coalescing_learn(&buffer->history, same_line);
    if (!same_line || buffer->unsent == buffer->tail) {
        return NULL;
    }
    youngest->slots++;
    buffer->free_slots--;
    core->port->counters[COUNTER_COALESCED]++;
    return youngest;
}

/* Takes a free slot, for the caller to put bytes in and then call store_buffer_issue. */
static inline struct store *store_buffer_push(struct recxl_worker *core, struct cache_line *line)
{
    struct store_buffer *buffer = &core->buffer;
    struct cores *cores = core->cores;
    ASSERT(buffer->free_slots > 0);
    buffer->free_slots--;
    if (buffer->head == buffer->tail) {
        buffer->due_ps = max_u64(core->port->now_ps + cores->cycle_ps, buffer->free_ps);
    }
    struct store *store = store_buffer_at(buffer, buffer->tail++);
    store->line = line;
    store->mask = store->acks_due = 0;
    store->slots = 1;
    store->kind = ENTRY_STORE;
    if (line != NULL) {
        store->older = buffer->youngest[line->number % STORE_BUCKETS];
        buffer->youngest[line->number % STORE_BUCKETS] = buffer->tail - 1;
        line->stores++;
        buffer->shared++;
    }
    return store;
}
