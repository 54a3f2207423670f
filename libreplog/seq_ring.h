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

/* The place of item `seq`, zeroed until it is used. NULL if `seq` is past or too far ahead. */
void *seq_ring_at(struct seq_ring *ring, uint32_t seq, size_t item_size);
/* Drops the first item. */
void seq_ring_advance(struct seq_ring *ring, size_t item_size);
void seq_ring_free(struct seq_ring *ring);
