#include "cn_daemon/cache/caches.h"

#include <stdlib.h>

#include "libnode/model_time.h"

void caches_init(struct caches *caches, const struct config *config, struct copies *copies)
{
    uint64_t lookup_ps[CACHE_LEVELS];
    for (unsigned level = 0; level < CACHE_LEVELS; level++) {
        const struct cache_config *cache = &config->cache[level];
        lookup_ps[level] =
            cache->size_bytes > 0 ? cache->latency_cycles * cycle_ps(config->core.frequency_hz) : 0;
    }
    *caches = (struct caches){.copies = copies, .cores = (unsigned)config->cluster.cores};
    caches->l2_hit_ps = lookup_ps[0] + lookup_ps[1];
    caches->miss_ps = caches->l2_hit_ps + lookup_ps[2];
    caches->peer_hit_ps = caches->miss_ps + (lookup_ps[1] > 0 ? lookup_ps[1] : lookup_ps[0]);
    caches->snoop_ps = max_u64(lookup_ps[0], max_u64(lookup_ps[1], lookup_ps[2]));

    for (unsigned core = 0; core < caches->cores; core++) {
        tags_init(&caches->l1[core], &config->cache[0]);
        tags_init(&caches->l2[core], &config->cache[1]);
    }
    caches->shortcuts = mem_alloc(caches->cores, sizeof *caches->shortcuts);
    tags_init(&caches->l3, &config->cache[2]);
}

void caches_free(struct caches *caches)
{
    for (unsigned core = 0; core < caches->cores; core++) {
        tags_free(&caches->l1[core]);
        tags_free(&caches->l2[core]);
    }
    tags_free(&caches->l3);
    free(caches->shortcuts);
}

static struct copy *named(const struct caches *caches, uint32_t name)
{
    return name != 0 ? copy_named(caches->copies, name) : NULL;
}

/* Makes the copy the most recent in L2 or L3, and returns the one that this pushes out. */
static struct copy *push(struct caches *caches, struct tags *tags, const struct copy *copy,
                         bool is_there)
{
    uint32_t victim = 0;
    if (is_there) {
        tags_touch(tags, tags_find(tags, copy->line, copy->name));
    } else {
        tags_add(tags, copy->line, copy->name, &victim);
    }
    return named(caches, victim);
}

/* The copy has left a private cache. Returns the one that leaves the CN because of it, if any. */
static struct copy *demote(struct caches *caches, struct copy *copy)
{
    if (copy == NULL || cores_caching(copy) != 0) {
        return NULL;
    }
    if (caches->l3.sets == 0) {
        return copy;
    }
    struct copy *victim = push(caches, &caches->l3, copy, copy->in_l3);
    copy->in_l3 = true;
    if (victim != NULL) {
        victim->in_l3 = false;
    }
    return victim;
}

static void forget_l1(struct caches *caches, unsigned core, struct copy *copy)
{
    struct shortcut *shortcut = &caches->shortcuts[core][copy->line % SHORTCUTS];
    if (has_bit(copy->shortcuts, core) && shortcut->line == copy->line) {
        shortcut->line = 0;
    }
    copy->shortcuts &= ~bit(core);
    copy->in_l1 &= ~bit(core);
}

static void leave_l1(struct caches *caches, unsigned core, struct copy *copy)
{
    if (has_bit(copy->in_l1, core)) {
        *caches_l1_tag(caches, core, copy) = (struct tag){0};
        forget_l1(caches, core, copy);
    }
}

static void leave_l3(struct caches *caches, struct copy *copy)
{
    if (copy->in_l3) {
        tags_remove(&caches->l3, copy->line, copy->name);
        copy->in_l3 = false;
    }
}

/* Returns the copy that this pushes out of the core's last private cache. */
static struct copy *enter_private(struct caches *caches, unsigned core, struct copy *copy)
{
    struct copy *from_l2 = NULL;
    struct copy *from_l1 = NULL;
    if (caches->l2[core].sets != 0) {
        from_l2 = push(caches, &caches->l2[core], copy, has_bit(copy->in_l2, core));
        copy->in_l2 |= bit(core);
    }
    if (from_l2 != NULL) {
        from_l2->in_l2 &= ~bit(core);
        leave_l1(caches, core, from_l2);
    }
    if (caches->l1[core].sets != 0) {
        copy->in_l1 |= bit(core);
        struct tags *l1 = &caches->l1[core];
        uint32_t victim;
        copy->l1_ways[core] =
            (uint8_t)(tags_add(l1, copy->line, copy->name, &victim) - tags_set(l1, copy->line));
        from_l1 = named(caches, victim);
    }
    if (from_l1 != NULL) {
        forget_l1(caches, core, from_l1);
    }
    return caches->l2[core].sets != 0 ? from_l2 : from_l1;
}

struct cache_use caches_fill(struct caches *caches, unsigned core, struct copy *copy)
{
    struct cache_use use = {.latency_ps = caches->miss_ps};
    if (has_bit(copy->in_l2, core)) {
        use.latency_ps = caches->l2_hit_ps;
    } else if (cores_caching(copy) != 0) {
        use.latency_ps = caches->peer_hit_ps;
    }
    if (caches->l1[core].sets != 0 || caches->l2[core].sets != 0) {
        leave_l3(caches, copy);
        use.victim = demote(caches, enter_private(caches, core, copy));
    } else if (caches->l3.sets != 0) {
        use.victim = demote(caches, copy);
    }
    return use;
}

void caches_invalidate(struct caches *caches, struct copy *copy, uint64_t cores)
{
    FOR_EACH_BIT (core, cores_caching(copy) & cores) {
        leave_l1(caches, core, copy);
        if (has_bit(copy->in_l2, core)) {
            tags_remove(&caches->l2[core], copy->line, copy->name);
            copy->in_l2 &= ~bit(core);
        }
    }
}

void caches_remove(struct caches *caches, struct copy *copy)
{
    caches_invalidate(caches, copy, UINT64_MAX);
    leave_l3(caches, copy);
}
