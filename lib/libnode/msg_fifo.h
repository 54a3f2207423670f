/* A first-in, first-out queue of messages. All zeroes is an empty one. */
#pragma once

#include "libnode/msg.h"

struct msg_fifo {
    struct msg *items;
    size_t first;
    size_t end;
    size_t capacity;
};

/* NULL if the queue is empty. */
static inline const struct msg *msg_fifo_peek(const struct msg_fifo *fifo)
{
    return fifo->first < fifo->end ? &fifo->items[fifo->first] : NULL;
}

/* Returns an unset message at the end of the queue, good until the next push. */
struct msg *msg_fifo_push(struct msg_fifo *fifo);
bool msg_fifo_pop(struct msg_fifo *fifo, struct msg *msg);
void msg_fifo_free(struct msg_fifo *fifo);
