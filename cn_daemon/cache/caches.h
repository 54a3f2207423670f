/*
 * Where in a CN's caches each line is, and what it costs to get it from there. A core's L2 includes
 * its L1. The shared L3 takes what the last private cache pushes out, and gives it up on a hit.
 * The sizes and latencies are those of the paper's section VI.
 */
#pragma once

#include "cn_daemon/cache/lines.h"
#include "cn_daemon/cache/tags.h"

/*
 * Remembers where a core's L1 has a line, so that a hit needs no search. It only saves host time,
 * and is cleared when the line leaves that L1.
 */
struct way_hint {
    struct cache_line *line;
    uint32_t number; /* 0, which is below the heap, if there is none */
    uint32_t tag;    /* its index among the L1's tags */
};

enum {
    WAY_HINTS = 1024 /* for each core, by line */
};

struct caches {
    struct line_table *lines;
    unsigned cores;
    struct tags l1[MAX_CORES];
    struct tags l2[MAX_CORES];
    struct tags l3;
    struct way_hint (*hints)[WAY_HINTS];

    /* Look-ups add up, level by level. Only a load that depends on an L1 hit waits for it. */
    uint64_t l1_hit_ps;
    uint64_t l2_hit_ps;
    uint64_t miss_ps; /* also an L3 hit */
    uint64_t peer_hit_ps;
    uint64_t snoop_ps;
};

struct cache_use {
    uint64_t latency_ps;
    struct cache_line *victim; /* if not NULL, this one is now in no cache */
};

void caches_init(struct caches *caches, const struct config *config, struct line_table *lines);
void caches_free(struct caches *caches);

struct cache_use caches_fill(struct caches *caches, unsigned core, struct cache_line *line);

static inline struct tag *caches_l1_tag(const struct caches *caches, unsigned core,
                                        const struct cache_line *line)
{
    return &tags_set(&caches->l1[core], line->number)[line->l1_ways[core]];
}

/* Brings the line to the core. */
static inline struct cache_use caches_use(struct caches *caches, unsigned core,
                                          struct cache_line *line)
{
    if (has_bit(line->in_l1, core)) {
        struct tag *tag = caches_l1_tag(caches, core, line);
        tags_touch(&caches->l1[core], tag);
        caches->hints[core][line->number % WAY_HINTS] =
            (struct way_hint){line, line->number, (uint32_t)(tag - caches->l1[core].all)};
        line->hints |= bit(core);
        return (struct cache_use){0};
    }
    return caches_fill(caches, core, line);
}

/* Takes the line out of these cores' private caches. */
void caches_invalidate(struct caches *caches, struct cache_line *line, uint64_t cores);
/* Takes it out of every cache. */
void caches_remove(struct caches *caches, struct cache_line *line);

static inline uint16_t cores_caching(const struct cache_line *line)
{
    return line->in_l1 | line->in_l2;
}

static inline bool line_is_cached(const struct cache_line *line)
{
    return cores_caching(line) != 0 || line->in_l3;
}
