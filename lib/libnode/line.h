/* Cache lines, byte masks, and how lines are spread over the MNs. */
#pragma once

#include <string.h>

#include "libnode/base.h"

enum {
    LINE_BYTES = 64,
    WORD_BYTES = 8,
    LINE_WORDS = LINE_BYTES / WORD_BYTES,
};

/* CXL memory ends here at the latest, so a line's number (its address / 64) fits 32 bits. */
#define MAX_HEAP_BYTES (UINT64_C(64) << 30)
#define MAX_LINES (MAX_HEAP_BYTES / LINE_BYTES)

/* A mask has one bit for each byte of a line. */
#define WHOLE_LINE UINT64_MAX

static inline uint32_t line_of(uint64_t address)
{
    return (uint32_t)(address / LINE_BYTES);
}

static inline uint64_t line_address(uint32_t line)
{
    return (uint64_t)line * LINE_BYTES;
}

static inline uint64_t byte_mask(unsigned offset, unsigned size)
{
    return low_bits(size) << offset;
}

/* The eight bits of `mask` that belong to one word. */
static inline uint8_t word_bytes(uint64_t mask, unsigned word)
{
    return (uint8_t)(mask >> (word * WORD_BYTES));
}

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Leaves 1 in each byte of `mask` that is not 0. */
static inline uint64_t flag_words(uint64_t mask)
{
    const uint64_t low_sevens = 0x7f * EACH_BYTE;
    return (((mask & low_sevens) + low_sevens) | mask) >> 7 & EACH_BYTE;
}

/* One bit for each word that `mask` touches. */
static inline unsigned touched_words(uint64_t mask)
{
    return (unsigned)((flag_words(mask) * UINT64_C(0x0102040810204080)) >> 56);
}

static inline unsigned count_words(uint64_t mask)
{
    return (unsigned)((flag_words(mask) * EACH_BYTE) >> 56);
}

/* Copies the bytes of `mask` from one line to another. */
static inline void line_merge(uint8_t *to, const uint8_t *from, uint64_t mask)
{
    while (mask != 0) {
        unsigned at = lowest_bit(mask) & -(unsigned)WORD_BYTES;
        uint64_t bytes = mask >> at & UINT8_MAX;
        uint64_t taken = flag_words(bytes * EACH_BYTE & UINT64_C(0x8040201008040201)) * UINT8_MAX;
        uint64_t old;
        uint64_t word;
        memcpy(&old, to + at, WORD_BYTES);
        memcpy(&word, from + at, WORD_BYTES);
        word = (word & taken) | (old & ~taken);
        memcpy(to + at, &word, WORD_BYTES);
        mask ^= bytes << at;
    }
}

/* Stripes of 2^shift lines go to the MNs in turn. */
struct interleave {
    uint32_t mns;
    uint32_t shift;
};

static inline struct interleave interleave_of(unsigned mns, uint64_t stripe_bytes)
{
    return (struct interleave){mns, lowest_bit(stripe_bytes / LINE_BYTES)};
}

/* The index of the line's home MN. */
static inline unsigned home_of(struct interleave map, uint32_t line)
{
    uint32_t stripe = line >> map.shift;
    return (map.mns & (map.mns - 1)) == 0 ? stripe & (map.mns - 1) : stripe % map.mns;
}

/* The line's index among the lines of its home. */
static inline uint32_t local_line(struct interleave map, uint32_t line)
{
    uint32_t stripe = line >> map.shift;
    stripe = (map.mns & (map.mns - 1)) == 0 ? stripe >> lowest_bit(map.mns) : stripe / map.mns;
    return stripe << map.shift | (line & (uint32_t)low_bits(map.shift));
}

static inline uint32_t global_line(struct interleave map, unsigned home, uint32_t local)
{
    return ((local >> map.shift) * map.mns + home) << map.shift |
           (local & (uint32_t)low_bits(map.shift));
}
