#include "libnode/event_queue.h"

#include <stdlib.h>

/* One wide comparison, which compiles without a branch. */
static bool before(struct event a, struct event b)
{
    return ((unsigned __int128)a.time_ps << 64 | a.order) <
           ((unsigned __int128)b.time_ps << 64 | b.order);
}

static void rise(struct event *heap, size_t at, struct event event)
{
    while (at > 0 && before(event, heap[(at - 1) / 2])) {
        heap[at] = heap[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    heap[at] = event;
}

void event_queue_push(struct event_queue *queue, struct event event)
{
    if (queue->count == queue->capacity) {
        queue->heap = mem_grow(queue->heap, &queue->capacity, queue->count + 1, sizeof event);
    }
    rise(queue->heap, queue->count++, event);
}

/* The last event is usually a late one, so sink the hole to a leaf and let it rise from there. */
struct event event_queue_pop(struct event_queue *queue)
{
    ASSERT(queue->count > 0);
    struct event *heap = queue->heap;
    struct event first = heap[0];
    size_t count = --queue->count;
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += before(heap[child + 1], heap[child]) & (child + 1 < count);
        heap[hole] = heap[child];
        hole = child;
    }
    rise(heap, hole, heap[count]);
    return first;
}

void event_queue_free(struct event_queue *queue)
{
    free(queue->heap);
    *queue = (struct event_queue){0};
}
