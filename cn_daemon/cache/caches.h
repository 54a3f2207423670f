/*
 * Where in a CN's caches each line is, and what it costs to get it from there. A core's L2 includes
 * its L1. The shared L3 takes what the last private cache pushes out, and gives it up on a hit.
 */
#pragma once

#include "cn_daemon/cache/copies.h"
#include "cn_daemon/cache/tags.h"

/* The way to a line in a core's L1 without a search. It goes when the line leaves that L1. */
struct shortcut {
    struct copy *copy;
    uint32_t line; /* 0, which is below the heap, if there is none */
    uint32_t tag;  /* its place among the L1's tags */
};

enum {
    SHORTCUTS = 1024 /* for each core, by line */
};

struct caches {
    struct copies *copies;
    unsigned cores;
    struct tags l1[MAX_CORES];
    struct tags l2[MAX_CORES];
    struct tags l3;
    struct shortcut (*shortcuts)[SHORTCUTS];

    /* Look-ups add up, level by level. An L1 hit costs only its issue slot. */
    uint64_t l2_hit_ps;
    uint64_t miss_ps; /* also an L3 hit */
    uint64_t peer_hit_ps;
    uint64_t snoop_ps;
};

struct cache_use {
    uint64_t latency_ps;
    struct copy *victim; /* if not NULL, this one is now in no cache */
};

void caches_init(struct caches *caches, const struct config *config, struct copies *copies);
void caches_free(struct caches *caches);

struct cache_use caches_fill(struct caches *caches, unsigned core, struct copy *copy);

static inline struct tag *caches_l1_tag(const struct caches *caches, unsigned core,
                                        const struct copy *copy)
{
    return &tags_set(&caches->l1[core], copy->line)[copy->l1_ways[core]];
}

/* Brings the line to the core. */
static inline struct cache_use caches_use(struct caches *caches, unsigned core, struct copy *copy)
{
    if (has_bit(copy->in_l1, core)) {
        struct tag *tag = caches_l1_tag(caches, core, copy);
        tags_touch(&caches->l1[core], tag);
        caches->shortcuts[core][copy->line % SHORTCUTS] =
            (struct shortcut){copy, copy->line, (uint32_t)(tag - caches->l1[core].all)};
        copy->shortcuts |= bit(core);
        return (struct cache_use){0};
    }
    return caches_fill(caches, core, copy);
}

/* Takes the line out of these cores' private caches. */
void caches_invalidate(struct caches *caches, struct copy *copy, uint64_t cores);
/* Takes it out of every cache. */
void caches_remove(struct caches *caches, struct copy *copy);

static inline uint16_t cores_caching(const struct copy *copy)
{
    return copy->in_l1 | copy->in_l2;
}

static inline bool copy_is_cached(const struct copy *copy)
{
    return cores_caching(copy) != 0 || copy->in_l3;
}
