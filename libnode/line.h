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

/* One bit for each word that `mask` touches. */
static inline unsigned touched_words(uint64_t mask)
{
    mask |= mask >> 4;
    mask |= mask >> 2;
    mask |= mask >> 1;
    return (unsigned)(((mask & UINT64_C(0x0101010101010101)) * UINT64_C(0x0102040810204080)) >> 56);
}

/* Copies the bytes of `mask` from one line to another. */
static inline void line_merge(uint8_t *to, const uint8_t *from, uint64_t mask)
{
    FOR_EACH_BIT (word, touched_words(mask)) {
        size_t at = word * WORD_BYTES;
        uint8_t bytes = word_bytes(mask, word);
        if (bytes == UINT8_MAX) {
            memcpy(to + at, from + at, WORD_BYTES);
            continue;
        }
        FOR_EACH_BIT (byte, bytes) {
            to[at + byte] = from[at + byte];
        }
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
    return (line >> map.shift) % map.mns;
}

/* The line's place among the lines of its home. */
static inline uint32_t local_line(struct interleave map, uint32_t line)
{
    return ((line >> map.shift) / map.mns) << map.shift | (line & (uint32_t)low_bits(map.shift));
}

static inline uint32_t global_line(struct interleave map, unsigned home, uint32_t local)
{
    return ((local >> map.shift) * map.mns + home) << map.shift |
           (local & (uint32_t)low_bits(map.shift));
}
