#include "libnode/msg_fifo.h"

#include <stdlib.h>

struct msg *msg_fifo_push(struct msg_fifo *fifo)
{
    if (fifo->end == fifo->capacity && fifo->first > fifo->capacity / 2) {
        fifo->end -= fifo->first;
        memmove(fifo->items, fifo->items + fifo->first, fifo->end * sizeof *fifo->items);
        fifo->first = 0;
    }
    return MEM_PUSH(fifo->items, fifo->end, fifo->capacity);
}

bool msg_fifo_pop(struct msg_fifo *fifo, struct msg *msg)
{
    if (fifo->first == fifo->end) {
        return false;
    }
    *msg = fifo->items[fifo->first++];
    if (fifo->first == fifo->end) {
        fifo->first = 0;
        fifo->end = 0;
    }
    return true;
}

void msg_fifo_free(struct msg_fifo *fifo)
{
    free(fifo->items);
    *fifo = (struct msg_fifo){0};
}
