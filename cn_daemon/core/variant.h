/*
 * What a protocol variant is made of: hooks, which the store buffer calls as a store moves through
 * it, and the steps that those may take. libnode/policies.h lists the variants, each of which has a
 * file in cn_daemon/replication/. docs/extending.md adds one.
 *
 *   at_issue        at_head             when_owned
 *      |               |                    |
 *   enters the --> is the oldest --> holds its line --> commits and leaves
 *   buffer
 *
 * A store to private memory passes through the buffer too. It causes at_issue alone, and
 * replicating it sends nothing. An atomic has its value only once it holds its line, so it causes
 * when_owned alone.
 */
#pragma once

#include "cn_daemon/core/store_buffer.h"

/* Only when_owned is required. */
struct variant {
    /* A store has entered the buffer, as its youngest. One that merges into another does not. */
    void (*at_issue)(struct store_buffer *buffer);
    /* The core is about to wait until the buffer is empty. */
    void (*at_fence)(struct store_buffer *buffer);
    /*
     * The last two are for the oldest store. They are called again whenever it may be able to go
     * on: when it gets its line, its last REPL_ACK, or the Cmp of its write.
     */
    void (*at_head)(struct store_buffer *buffer);
    void (*when_owned)(struct store_buffer *buffer);

    /* Each store goes to its home by itself: none merges, unless core.merge_write_through is on. */
    bool forwards_each_store;
    /* when_owned is store_buffer_commit and there is no other hook, so hits.c may stand in. */
    bool is_plain_write_back;
};

#define DECLARE_VARIANT(ID, name, ...) extern const struct variant name##_variant;
RECXL_PROTOCOLS(DECLARE_VARIANT)

/* Stores are sent in order, as REPLs or written through. One that is sent takes no more bytes. */
static inline uint32_t store_buffer_sent(const struct store_buffer *buffer)
{
    return buffer->unsent - buffer->head;
}

static inline uint32_t store_buffer_unsent(const struct store_buffer *buffer)
{
    return buffer->tail - buffer->unsent;
}

const struct config *store_buffer_config(struct store_buffer *buffer);
/* The unsent stores, less the youngest if core.coalescing wants it kept open for a merge. */
uint32_t store_buffer_sendable(struct store_buffer *buffer);
/* Sends the oldest unsent store to its replica group. The variant must be DURABLE_IN_LOGS. */
void store_buffer_replicate_next(struct store_buffer *buffer);
/* The same for the oldest store, unless that has been sent. */
void store_buffer_replicate_oldest(struct store_buffer *buffer);

/* The rest are for when_owned. */

/* Writes the oldest store to the cache, sends its VALs if it was replicated, and dequeues it. */
void store_buffer_commit(struct store_buffer *buffer);
/* ReCXL's rule: replicates the oldest store if need be, and commits it after its last REPL_ACK. */
void store_buffer_commit_replicated(struct store_buffer *buffer);
/* Writes the oldest store to the cache and to its home. It stays until store_buffer_dequeue. */
void store_buffer_write_through(struct store_buffer *buffer);
void store_buffer_dequeue(struct store_buffer *buffer);
