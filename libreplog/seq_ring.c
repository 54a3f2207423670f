#include "libreplog/seq_ring.h"

#include <stdlib.h>
#include <string.h>

static uint8_t *place(const struct seq_ring *ring, uint32_t seq, size_t item_size)
{
    return ring->items + (seq & (ring->capacity - 1)) * item_size;
}

static void grow(struct seq_ring *ring, uint32_t ahead, size_t item_size)
{
    struct seq_ring old = *ring;
    ring->capacity = 4;
    while (ring->capacity <= ahead) {
        ring->capacity *= 2;
    }
    ring->items = mem_alloc(ring->capacity, item_size);
    for (uint32_t i = 0; i < old.capacity; i++) {
        uint32_t seq = old.oldest + i;
        memcpy(place(ring, seq, item_size), place(&old, seq, item_size), item_size);
    }
    free(old.items);
}

void *seq_ring_at(struct seq_ring *ring, uint32_t seq, size_t item_size)
{
    uint32_t ahead = seq - ring->oldest;
    if (UNLIKELY(ahead >= ring->capacity)) {
        if (ahead >= MAX_SEQ_AHEAD) {
            return NULL;
        }
        grow(ring, ahead, item_size);
    }
    return place(ring, seq, item_size);
}

void seq_ring_advance(struct seq_ring *ring, size_t item_size)
{
    ASSERT(ring->capacity > 0);
    memset(place(ring, ring->oldest++, item_size), 0, item_size);
}

void seq_ring_free(struct seq_ring *ring)
{
    free(ring->items);
    *ring = (struct seq_ring){0};
}
