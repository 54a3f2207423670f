/*
 * The journals that the checker reads. Nodes only append to them; the protocol never reads one.
 *
 * Format 1. A journal is a row of segments of JOURNAL_SEGMENT_BYTES; the last may be cut short.
 * A segment holds whole records, and zeroes after the last one that fits. A record is a
 * `struct journal_record`, then each word of the line that its mask touches, lowest first. The
 * first record is JOURNAL_HEADER. Integers are little-endian. Times never go back within one
 * journal, and whatever a record depends on in another journal has an earlier time.
 */
#pragma once

#include "libnode/line.h"

#define JOURNAL_FORMAT 1
#define JOURNAL_MAGIC UINT64_C(0x4c4e4a4c58436552) /* "ReCXLJNL" */
#define JOURNAL_SEGMENT_BYTES ((size_t)256 << 10)

enum journal_kind {
    JOURNAL_PADDING,
    /* `version` is JOURNAL_MAGIC, `line` is JOURNAL_FORMAT and `core` is the node's id. */
    JOURNAL_HEADER,

    /* From a CN: a store has committed, and made this `version` of the line. */
    JOURNAL_COMMIT,
    /* From a CN, if check.loads is on: a load took these bytes from this `version` of the line. */
    JOURNAL_LOAD,

    /* From an MN: the whole line as set-up left it, at version 0, before any CN first gets it. */
    JOURNAL_BASE,
    /* From an MN, before a checkpoint: a whole line that has changed since the one before. */
    JOURNAL_IMAGE,
    /* From an MN, before a checkpoint: the recovery says that it cannot vouch for this line. */
    JOURNAL_UNVOUCHED,
    /*
     * From an MN, in each recovery and at the end: memory is as the records so far show it, and
     * claims to be up to date for each line whose last writer is not among the CNs in `version`.
     */
    JOURNAL_CHECKPOINT,

    /* From a CN: the core has begun a flush of the line. */
    JOURNAL_FLUSH,
    /* From a CN: the core has passed a fence, and so takes all its flushes for done. */
    JOURNAL_FENCE,
};

struct journal_record {
    uint64_t time_ps;
    uint64_t version;
    uint64_t mask;
    uint32_t line;
    uint8_t kind;
    uint8_t core;
    uint16_t reserved;
};

_Static_assert(sizeof(struct journal_record) == 32, "the record is a stored format");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored formats are little-endian");

/* The writing end. A driver embeds it, and supplies the segments from a file or from memory. */
struct journal {
    /* Returns the next segment, zeroed. The previous one is not touched again. */
    uint8_t *(*next_segment)(struct journal *journal);
    uint8_t *cursor;
    size_t room;
    uint64_t last_ps;
    uint64_t records; /* not counting the header */
};

struct journal_name {
    char text[48];
};

/* Where in a run's folder one life of a node keeps its journal: "journals/cn2.0.journal". */
struct journal_name journal_name(unsigned id, unsigned generation);

/* Writes the header. */
void journal_start(struct journal *journal, uint8_t *(*next_segment)(struct journal *),
                   unsigned node);
/* `data` is a whole line, and may be NULL if the mask is empty. */
void journal_append(struct journal *journal, struct journal_record record, const uint8_t *data);
