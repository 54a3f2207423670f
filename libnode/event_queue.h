/* A priority queue that orders events by time, then source, then the source's sequence number. */
#pragma once

#include "libnode/base.h"
#include "libnode/model_time.h"

enum {
    EVENT_ITEM_BITS = 24
};

struct event {
    uint64_t time_ps;
    uint64_t order; /* source, sequence and item, from the top bit down */
};

/* All zeroes is an empty queue. */
struct event_queue {
    struct event *heap;
    size_t count;
    size_t capacity;
};

/* `item` is the caller's, and never decides the order. */
static inline struct event event_make(uint64_t time_ps, uint8_t source, uint32_t sequence,
                                      uint32_t item)
{
    ASSERT(item < bit(EVENT_ITEM_BITS));
    return (struct event){time_ps,
                          (uint64_t)source << 56 | (uint64_t)sequence << EVENT_ITEM_BITS | item};
}

static inline uint32_t event_item(struct event event)
{
    return (uint32_t)(event.order & low_bits(EVENT_ITEM_BITS));
}

static inline uint64_t event_queue_next_ps(const struct event_queue *queue)
{
    return queue->count > 0 ? queue->heap[0].time_ps : NEVER;
}

void event_queue_push(struct event_queue *queue, struct event event);
struct event event_queue_pop(struct event_queue *queue);
void event_queue_free(struct event_queue *queue);
