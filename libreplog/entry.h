/*
 * Log entries (the paper's section IV-B). There is one for each word that a commit writes, and a
 * commit's entries are next to each other. A DRAM log and a dump are both a plain row of entries of
 * LOG_ENTRY_BYTES:
 *
 *   bytes 0-3    line
 *   bytes 4-11   version (43 bits), CN (6), core (4), word (3), byte mask (8), from bit 0 up
 *   bytes 12-19  value, zero outside the byte mask
 *
 * The logical timestamp is gone by then: it only decided the order. The mask is by byte (safeguard
 * BYTE_MASKS), because a store that is replicated before it owns its line does not know the rest of
 * its word.
 */
#pragma once

#include "libnode/buffer.h"
#include "libnode/config/config.h"

#define MAX_VERSION ((UINT64_C(1) << 43) - 1)

/* The bytes of `mask` in `data`, which made `version` of `line`. */
struct commit {
    uint32_t line;
    uint8_t cn;
    uint8_t core;
    uint64_t version;
    uint64_t mask;
    uint8_t data[LINE_BYTES];
};

static inline unsigned entries_for(uint64_t mask)
{
    return count_words(mask);
}

void entries_append(struct buffer *entries, const struct commit *commit);
/* Reads the commit that starts at byte *cursor, and moves past it. */
bool entries_next(const struct buffer *entries, size_t *cursor, struct commit *commit);
/* Reads the commit that ends at byte *cursor, and moves to its start. */
bool entries_previous(const struct buffer *entries, size_t *cursor, struct commit *commit);
