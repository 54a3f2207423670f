/* Puts numbered items back in order. Numbers wrap around. All zeroes is an empty ring at 0. */
#pragma once

#include "libnode/base.h"

/* No item is ever this far ahead of the oldest missing one. */
enum {
    MAX_SEQ_AHEAD = 1 << 20
};

struct seq_ring {
    uint8_t *items;
    uint32_t capacity; /* a power of two */
    uint32_t oldest;   /* the number of the first item */
};

/* False if that is too far ahead. */
bool seq_ring_grow(struct seq_ring *ring, uint32_t ahead, size_t item_size);
void seq_ring_free(struct seq_ring *ring);

static inline uint8_t *seq_ring_slot(const struct seq_ring *ring, uint32_t seq, size_t item_size)
{
    return ring->items + (seq & (ring->capacity - 1)) * item_size;
}
#define seq_ring_place seq_ring_slot /* its earlier name */

/*
 * The slot of item `seq`, whose first byte is 0 until it is used. NULL if `seq` is past or too far
 * ahead.
 */
static inline void *seq_ring_at(struct seq_ring *ring, uint32_t seq, size_t item_size)
{
    uint32_t ahead = seq - ring->oldest;
    if (UNLIKELY(ahead >= ring->capacity) && !seq_ring_grow(ring, ahead, item_size)) {
        return NULL;
    }
    return seq_ring_slot(ring, seq, item_size);
}

/* Drops the first item. */
static inline void seq_ring_advance(struct seq_ring *ring, size_t item_size)
{
    ASSERT(ring->capacity > 0);
    *seq_ring_slot(ring, ring->oldest++, item_size) = 0;
}
