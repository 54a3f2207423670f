/*
 * The lines that a CN has, or is asking for. The CN is one agent towards the directory, so it keeps
 * one state and one set of bytes for a line, however many of its caches hold it.
 */
#pragma once

#include "libnode/ids.h"
#include "libnode/line.h"
#include "libnode/map.h"

/* MESI's four stable states, and the transient ones between them. */
enum line_state {
    STATE_I,
    STATE_IS, /* MemRd is out */
    STATE_IM, /* MemRd or MemInv is out, for ownership */
    STATE_XI, /* an eviction is out */
    STATE_XS, /* the eviction is done, and the snoop that crossed it has yet to come */
    STATE_S,  /* from here on, loads can read it */
    STATE_SM, /* MemInv is out */
    STATE_EW, /* owned, with a write to the home out */
    STATE_E,  /* from here on, stores can commit to it */
    STATE_M,
    LINE_STATES
};

/* The uint16_t fields are sets of cores. */
struct cache_line {
    uint32_t number; /* its address / 64; in a free entry, the index of the next free one */
    uint32_t index;  /* in the table; never 0 */
    uint32_t stores; /* the store buffers' entries for this line */
    uint8_t state;
    uint8_t snoop;  /* the event of a snoop that has not been answered, or 0 */
    uint8_t holder; /* 1 + the core whose oldest store has the line to itself, or 0 */
    uint8_t last_holder;
    bool in_l3;
    bool cleaning;      /* a recovery waits for its write-back */
    bool flush_evicts;  /* one of `flushers` wants it out of every cache */
    bool fetched_ahead; /* and not used since */
    uint16_t in_l1;
    uint16_t in_l2;
    uint16_t readers;           /* their loads wait for the data */
    uint16_t fetchers;          /* they have run ahead to a load of it */
    uint16_t writers;           /* their oldest stores wait to hold it */
    uint16_t prefetchers;       /* they have issued a store, and want it owned */
    uint16_t watchers;          /* they sleep until it changes */
    uint16_t flushers;          /* their flushes wait until it is here and clean */
    uint16_t evictors;          /* their flushes wait for the Cmp of its eviction */
    uint16_t hints;             /* they have a way hint for it, or had */
    uint8_t l1_ways[MAX_CORES]; /* where each core of `in_l1` has it */
    uint64_t version;
    uint8_t data[LINE_BYTES];
};

enum {
    LINES_PER_BLOCK = 64
};

/* All zeroes is an empty table. An entry stays at its address until it is dropped. */
struct line_table {
    struct map indexes; /* by line number */
    struct cache_line **blocks;
    size_t block_capacity;
    uint32_t last_index;
    uint32_t free_index;
};

static inline bool line_is_readable(const struct cache_line *line)
{
    return line->state >= STATE_S;
}

static inline bool line_is_writable(const struct cache_line *line)
{
    return line->state >= STATE_E;
}

/* Whether anybody waits to read it, write it, flush it or snoop it. */
static inline bool line_is_wanted(const struct cache_line *line)
{
    return (line->readers | line->writers | line->prefetchers | line->flushers | line->snoop) != 0;
}

static inline struct cache_line *line_table_at(const struct line_table *lines, uint32_t index)
{
    return &lines->blocks[index / LINES_PER_BLOCK][index % LINES_PER_BLOCK];
}

/* NULL if the CN has nothing to do with the line. */
static inline struct cache_line *line_table_find(const struct line_table *lines, uint32_t number)
{
    uint32_t index = map_get(&lines->indexes, number);
    return index != 0 ? line_table_at(lines, index) : NULL;
}

/* A new one, in STATE_I. */
struct cache_line *line_table_add(struct line_table *lines, uint32_t number);
void line_table_drop(struct line_table *lines, struct cache_line *line);
void line_table_free(struct line_table *lines);

static inline struct cache_line *line_table_get(struct line_table *lines, uint32_t number)
{
    struct cache_line *line = line_table_find(lines, number);
    return line != NULL ? line : line_table_add(lines, number);
}
