/* A core's TSO store buffer. variant.h has the steps that take a store from here to its commit. */
#pragma once

#include "cn_daemon/cache/lines.h"
#include "cn_daemon/core/coalescing.h"

struct recxl_worker;

/* An atomic is alone in the buffer. Its worker reads the line while the store holds it. */
enum atomic_step {
    ATOMIC_NONE, /* or its bytes are in the store, which goes on like any other */
    ATOMIC_TAKING,
    ATOMIC_OPEN,
    ATOMIC_CLOSED,
};

/* flush.c has all but the first. To the variants they are private stores. */
enum entry_kind {
    ENTRY_STORE,
    ENTRY_WRITE_BACK,
    ENTRY_EVICT,
    ENTRY_FENCE,
};

/* One entry, which commits as one. It is a store, and all those that have merged into it. */
struct store {
    struct cache_line *line; /* NULL for a private store */
    uint64_t mask;
    uint64_t acks_due; /* the Logging Units that have yet to acknowledge it */
    union {
        uint32_t older; /* the index of the store before it in its bucket, if that is still here */
        uint32_t flushed_line;
    };
    uint16_t slots; /* one for each of its stores */
    uint8_t kind;
    uint8_t data[LINE_BYTES]; /* only the bytes of `mask` count */
};

enum {
    STORE_BUCKETS = 256
};

/* A ring. The indexes of stores count up for ever, and wrap around. */
struct store_buffer {
    struct store *stores;
    uint32_t index_mask;
    uint32_t free_slots;
    uint32_t head;
    uint32_t unsent; /* the stores before this one have left, as REPLs or written through */
    uint32_t tail;
    uint32_t shared;  /* how many of the entries are not private stores */
    uint64_t due_ps;  /* when to look at the oldest store, or NEVER while it waits */
    uint64_t free_ps; /* the earliest time of the next commit */
    enum atomic_step atomic;
    bool is_replicating; /* the oldest store has its line, and waits to be made durable */
    uint32_t youngest[STORE_BUCKETS]; /* by line, so that a load need not search the buffer */
    struct coalescing_history history;
};

static inline struct store *store_buffer_at(const struct store_buffer *buffer, uint32_t index)
{
    return &buffer->stores[index & buffer->index_mask];
}

static inline struct store *store_buffer_head(const struct store_buffer *buffer)
{
    return store_buffer_at(buffer, buffer->head);
}

/* Of entries, not of slots. */
static inline uint32_t store_buffer_count(const struct store_buffer *buffer)
{
    return buffer->tail - buffer->head;
}

void store_buffer_init(struct store_buffer *buffer, unsigned size);

/* The youngest store is new, and has its bytes. store_entry.h has the steps before. */
void store_buffer_issue(struct recxl_worker *core);

/* Lays the core's own stores over the `wanted` bytes of `data`, and returns those that are left. */
uint64_t store_buffer_forward(const struct store_buffer *buffer, const struct cache_line *line,
                              uint64_t wanted, uint8_t *data);

/* What the oldest store waits for may have happened. */
void store_buffer_wake(struct recxl_worker *core);
/* Takes the oldest store as far as it can go. Call it at due_ps. */
void store_buffer_drain(struct recxl_worker *core);
/* After a recovery: sends the REPLs that were out again, to their new replica groups. */
void store_buffer_resend(struct recxl_worker *core);

/* The youngest store to the line that is older than the one at *index, which starts at `tail`. */
static inline const struct store *store_buffer_older(const struct store_buffer *buffer,
                                                     const struct cache_line *line, uint32_t *index)
{
    for (;;) {
        uint32_t older = *index == buffer->tail ? buffer->youngest[line->number % STORE_BUCKETS]
                                                : store_buffer_at(buffer, *index)->older;
        if (older - buffer->head >= *index - buffer->head) {
            return NULL;
        }
        *index = older;
        if (store_buffer_at(buffer, older)->line == line) {
            return store_buffer_at(buffer, older);
        }
    }
}

/* The youngest store to any of these bytes of the line, or NULL. */
static inline const struct store *store_buffer_overlap(const struct store_buffer *buffer,
                                                       const struct cache_line *line, uint64_t mask)
{
    uint32_t index = buffer->tail;
    const struct store *store;
    while ((store = store_buffer_older(buffer, line, &index)) != NULL &&
           (store->mask & mask) == 0) {
    }
    return store;
}
