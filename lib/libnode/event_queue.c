#include "libnode/event_queue.h"

#include <stdlib.h>
#include <string.h>

enum {
    LANE_REACH = 12, /* how many events a new one may overtake in the lane */
    FIRST_LANE_EVENTS = 30,
};

static void rise(struct event *heap, size_t at, struct event event)
{
    while (at > 0 && event_is_before(event, heap[(at - 1) / 2])) {
        heap[at] = heap[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    heap[at] = event;
}

/* The last event is usually a late one, so sink the hole to a leaf and let it rise from there. */
static struct event heap_pop(struct event_queue *queue)
{
    struct event *heap = queue->heap;
    struct event first = heap[0];
    size_t count = --queue->heap_count;
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += event_is_before(heap[child + 1], heap[child]) & (child + 1 < count);
        heap[hole] = heap[child];
        hole = child;
    }
    rise(heap, hole, heap[count]);
    return first;
}

/* The lane has a spare slot at each end, which push and pop look at without using. */
static void make_room(struct event_queue *queue)
{
    struct event *old = queue->lane;
    size_t count = old != NULL ? (size_t)(queue->end - queue->first) : 0;
    size_t slots = old != NULL ? (size_t)(queue->limit - old) - 1 : 0;
    if (count >= slots / 2) {
        slots = max_u64(2 * slots, FIRST_LANE_EVENTS);
        queue->lane = mem_alloc(slots + 2, sizeof *old);
    }
    if (count > 0) {
        memmove(queue->lane + 1, queue->first, count * sizeof *old);
    }
    if (queue->lane != old) {
        free(old);
    }
    queue->first = queue->lane + 1;
    queue->end = queue->first + count;
    queue->limit = queue->first + slots;
}

void event_queue_insert(struct event_queue *queue, struct event event)
{
    if (queue->end == queue->limit) {
        make_room(queue);
    }
    struct event *at = queue->end;
    if (at - queue->first > LANE_REACH && event_is_before(event, at[-LANE_REACH - 1])) {
        queue->heap =
            mem_grow(queue->heap, &queue->heap_capacity, queue->heap_count + 1, sizeof event);
        rise(queue->heap, queue->heap_count++, event);
        return;
    }
    for (; at != queue->first && event_is_before(event, at[-1]); at--) {
        *at = at[-1];
    }
    *at = event;
    queue->end++;
}

struct event event_queue_remove(struct event_queue *queue)
{
    ASSERT(queue->heap_count > 0);
    bool from_lane = queue->first != queue->end && event_is_before(*queue->first, queue->heap[0]);
    struct event first = from_lane ? *queue->first++ : heap_pop(queue);
    queue->before_never_ps =
        NEVER - min_u64(queue->first != queue->end ? queue->first->time_ps : NEVER,
                        queue->heap_count > 0 ? queue->heap[0].time_ps : NEVER);
    return first;
}

void event_queue_free(struct event_queue *queue)
{
    free(queue->lane);
    free(queue->heap);
    *queue = (struct event_queue){0};
}
