/*
 * A priority queue that orders events by time, then source, then the source's sequence number.
 * Most events come nearly in order, and go into a sorted lane. The rest go into a heap.
 */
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
    uint64_t before_never_ps; /* NEVER less the first event's time, so 0 if there is none */
    struct event *first;      /* of the lane */
    struct event *end;
    struct event *limit;
    struct event *lane;
    struct event *heap;
    size_t heap_count;
    size_t heap_capacity;
};

/* `item` is the caller's, and never decides the order. `time_ps` is not NEVER. */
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

/* One wide comparison, which compiles without a branch. */
static inline bool event_is_before(struct event a, struct event b)
{
    return ((unsigned __int128)a.time_ps << 64 | a.order) <
           ((unsigned __int128)b.time_ps << 64 | b.order);
}

static inline uint64_t event_queue_next_ps(const struct event_queue *queue)
{
    return NEVER - queue->before_never_ps;
}

static inline bool event_queue_is_empty(const struct event_queue *queue)
{
    return queue->before_never_ps == 0;
}

/* The general cases of the two below. */
void event_queue_insert(struct event_queue *queue, struct event event);
struct event event_queue_remove(struct event_queue *queue);
void event_queue_free(struct event_queue *queue);

static inline void event_queue_push(struct event_queue *queue, struct event event)
{
    queue->before_never_ps = max_u64(queue->before_never_ps, NEVER - event.time_ps);
    /* The slot before the lane's first always holds an event, so there is no need to ask. */
    if (queue->end != queue->limit && !event_is_before(event, queue->end[-1])) {
        *queue->end++ = event;
    } else {
        event_queue_insert(queue, event);
    }
}

static inline struct event event_queue_pop(struct event_queue *queue)
{
    if (UNLIKELY(queue->heap_count > 0 || queue->first == queue->end)) {
        return event_queue_remove(queue);
    }
    struct event first = *queue->first++;
    bool more = queue->first != queue->end;
    queue->before_never_ps = (NEVER - queue->first->time_ps) & -(uint64_t)more;
    return first;
}
