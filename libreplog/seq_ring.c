#include "libreplog/seq_ring.h"

#include <stdlib.h>
#include <string.h>

bool seq_ring_grow(struct seq_ring *ring, uint32_t ahead, size_t item_size)
{
    if (ahead >= MAX_SEQ_AHEAD) {
        return false;
    }
    struct seq_ring old = *ring;
    ring->capacity = 4;
    while (ring->capacity <= ahead) {
        ring->capacity *= 2;
    }
    ring->items = mem_alloc(ring->capacity, item_size);
    for (uint32_t i = 0; i < old.capacity; i++) {
        uint32_t seq = old.oldest + i;
        memcpy(seq_ring_slot(ring, seq, item_size), seq_ring_slot(&old, seq, item_size), item_size);
    }
    free(old.items);
    return true;
}

void seq_ring_free(struct seq_ring *ring)
{
    free(ring->items);
    *ring = (struct seq_ring){0};
}
