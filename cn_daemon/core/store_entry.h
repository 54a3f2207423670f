/* How a store enters its buffer. It is inline, since every store comes this way. */
#pragma once

#include "cn_daemon/state.h"

/* The youngest store, if a new one to `line` may merge into it. */
static inline struct store *store_buffer_coalesce(struct recxl_worker *core, uint32_t line)
{
    struct store_buffer *buffer = &core->buffer;
    if (buffer->head == buffer->tail || core->cn->config->core.coalescing == COALESCING_OFF) {
        return NULL;
    }
    struct store *youngest = store_buffer_at(buffer, buffer->tail - 1);
    bool same_line = youngest->copy != NULL && youngest->copy->line == line;
    coalescing_learn(&buffer->history, same_line);
    return same_line && buffer->unsent != buffer->tail ? youngest : NULL;
}

/* Takes a free place, for the caller to put bytes in and then call store_buffer_issue. */
static inline struct store *store_buffer_push(struct recxl_worker *core, struct copy *copy)
{
    struct store_buffer *buffer = &core->buffer;
    struct cn *cn = core->cn;
    ASSERT(store_buffer_count(buffer) < buffer->size);
    if (buffer->head == buffer->tail) {
        buffer->due_ps = max_u64(cn->port.now_ps + cn->cycle_ps, buffer->free_ps);
    }
    struct store *store = store_buffer_at(buffer, buffer->tail++);
    store->copy = copy;
    store->mask = store->acks_due = 0;
    if (copy != NULL) {
        store->older = buffer->youngest[copy->line % STORE_BUCKETS];
        buffer->youngest[copy->line % STORE_BUCKETS] = buffer->tail - 1;
        copy->stores++;
        buffer->shared++;
    }
    return store;
}
