/*
 * What a CN has of each line. The CN is one agent towards the directory, so it keeps one state and
 * one set of bytes for a line, however many of its caches hold it.
 */
#pragma once

#include "libnode/ids.h"
#include "libnode/line.h"
#include "libnode/map.h"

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
struct copy {
    uint32_t line;
    uint32_t name;   /* never 0; while the copy is free, `line` is the next free name */
    uint32_t stores; /* the store buffers' entries for this line */
    uint8_t state;
    uint8_t snoop;  /* the event of a snoop that has not been answered, or 0 */
    uint8_t holder; /* 1 + the core whose oldest store has the line to itself, or 0 */
    uint8_t last_holder;
    bool in_l3;
    bool cleaning; /* a recovery waits for its write-back */
    uint16_t in_l1;
    uint16_t in_l2;
    uint16_t readers;           /* their loads wait for the data */
    uint16_t writers;           /* their oldest stores wait to hold it */
    uint16_t prefetchers;       /* they have issued a store, and want it owned */
    uint16_t watchers;          /* they sleep until it changes */
    uint16_t shortcuts;         /* they have one to it, or had */
    uint8_t l1_ways[MAX_CORES]; /* where each core of `in_l1` has it */
    uint64_t version;
    uint8_t data[LINE_BYTES];
};

enum {
    COPIES_PER_BLOCK = 64
};

/* All zeroes is an empty set. A copy stays at its address until it is dropped. */
struct copies {
    struct map names;
    struct copy **blocks;
    size_t block_capacity;
    uint32_t last_name;
    uint32_t free_name;
};

static inline bool copy_is_readable(const struct copy *copy)
{
    return copy->state >= STATE_S;
}

static inline bool copy_is_writable(const struct copy *copy)
{
    return copy->state >= STATE_E;
}

/* Whether anybody waits to read it, write it or snoop it. */
static inline bool copy_is_wanted(const struct copy *copy)
{
    return (copy->readers | copy->writers | copy->prefetchers | copy->snoop) != 0;
}

static inline struct copy *copy_named(const struct copies *copies, uint32_t name)
{
    return &copies->blocks[name / COPIES_PER_BLOCK][name % COPIES_PER_BLOCK];
}

/* NULL if the CN has nothing to do with the line. */
static inline struct copy *copy_find(const struct copies *copies, uint32_t line)
{
    uint32_t name = map_get(&copies->names, line);
    return name != 0 ? copy_named(copies, name) : NULL;
}

/* A new one, in STATE_I. */
struct copy *copy_add(struct copies *copies, uint32_t line);
void copy_drop(struct copies *copies, struct copy *copy);
void copies_free(struct copies *copies);

static inline struct copy *copy_of(struct copies *copies, uint32_t line)
{
    struct copy *copy = copy_find(copies, line);
    return copy != NULL ? copy : copy_add(copies, line);
}
