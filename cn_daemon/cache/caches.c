#include "cn_daemon/cache/caches.h"

#include <stdlib.h>

#include "libnode/model_time.h"

void caches_init(struct caches *caches, const struct config *config, struct line_table *lines)
{
    uint64_t lookup_ps[CACHE_LEVELS];
    for (unsigned level = 0; level < CACHE_LEVELS; level++) {
        const struct cache_config *cache = &config->cache[level];
        lookup_ps[level] =
            cache->size_bytes > 0 ? cache->latency_cycles * cycle_ps(config->core.frequency_hz) : 0;
    }
    *caches = (struct caches){.lines = lines, .cores = (unsigned)config->cluster.cores};
    caches->l1_hit_ps = lookup_ps[0];
    caches->l2_hit_ps = lookup_ps[0] + lookup_ps[1];
    caches->miss_ps = caches->l2_hit_ps + lookup_ps[2];
    caches->peer_hit_ps = caches->miss_ps + (lookup_ps[1] > 0 ? lookup_ps[1] : lookup_ps[0]);
    caches->snoop_ps = max_u64(lookup_ps[0], max_u64(lookup_ps[1], lookup_ps[2]));

    for (unsigned core = 0; core < caches->cores; core++) {
        tags_init(&caches->l1[core], &config->cache[0]);
        tags_init(&caches->l2[core], &config->cache[1]);
    }
    caches->hints = mem_alloc(caches->cores, sizeof *caches->hints);
    tags_init(&caches->l3, &config->cache[2]);
}

void caches_free(struct caches *caches)
{
    for (unsigned core = 0; core < caches->cores; core++) {
        tags_free(&caches->l1[core]);
        tags_free(&caches->l2[core]);
    }
    tags_free(&caches->l3);
    free(caches->hints);
}

static struct cache_line *line_or_null(const struct caches *caches, uint32_t index)
{
    return index != 0 ? line_table_at(caches->lines, index) : NULL;
}

/* Makes the line the most recent in L2 or L3, and returns the one that this pushes out. */
static struct cache_line *push(struct caches *caches, struct tags *tags,
                               const struct cache_line *line, bool is_there)
{
    uint32_t victim = 0;
    if (is_there) {
        tags_touch(tags, tags_find(tags, line->number, line->index));
    } else {
        tags_add(tags, line->number, line->index, &victim);
    }
    return line_or_null(caches, victim);
}

/* The line has left a private cache. Returns the one that leaves the CN because of it, if any. */
static struct cache_line *demote(struct caches *caches, struct cache_line *line)
{
    if (line == NULL || cores_caching(line) != 0) {
        return NULL;
    }
    if (caches->l3.sets == 0) {
        return line;
    }
    struct cache_line *victim = push(caches, &caches->l3, line, line->in_l3);
    line->in_l3 = true;
    if (victim != NULL) {
        victim->in_l3 = false;
    }
    return victim;
}

static void forget_l1(struct caches *caches, unsigned core, struct cache_line *line)
{
    struct way_hint *hint = &caches->hints[core][line->number % WAY_HINTS];
    if (has_bit(line->hints, core) && hint->number == line->number) {
        hint->number = 0;
    }
    line->hints &= ~bit(core);
    line->in_l1 &= ~bit(core);
}

static void leave_l1(struct caches *caches, unsigned core, struct cache_line *line)
{
    if (has_bit(line->in_l1, core)) {
        *caches_l1_tag(caches, core, line) = (struct tag){0};
        forget_l1(caches, core, line);
    }
}

static void leave_l3(struct caches *caches, struct cache_line *line)
{
    if (line->in_l3) {
        tags_remove(&caches->l3, line->number, line->index);
        line->in_l3 = false;
    }
}

/* Returns the line that this pushes out of the core's last private cache. */
static struct cache_line *enter_private(struct caches *caches, unsigned core,
                                        struct cache_line *line)
{
    struct cache_line *from_l2 = NULL;
    struct cache_line *from_l1 = NULL;
    if (caches->l2[core].sets != 0) {
        from_l2 = push(caches, &caches->l2[core], line, has_bit(line->in_l2, core));
        line->in_l2 |= bit(core);
    }
    if (from_l2 != NULL) {
        from_l2->in_l2 &= ~bit(core);
        leave_l1(caches, core, from_l2);
    }
    if (caches->l1[core].sets != 0) {
        line->in_l1 |= bit(core);
        struct tags *l1 = &caches->l1[core];
        uint32_t victim;
        line->l1_ways[core] = (uint8_t)(tags_add(l1, line->number, line->index, &victim) -
                                        tags_set(l1, line->number));
        from_l1 = line_or_null(caches, victim);
    }
    if (from_l1 != NULL) {
        forget_l1(caches, core, from_l1);
    }
    return caches->l2[core].sets != 0 ? from_l2 : from_l1;
}

struct cache_use caches_fill(struct caches *caches, unsigned core, struct cache_line *line)
{
    struct cache_use use = {.latency_ps = caches->miss_ps};
    if (has_bit(line->in_l2, core)) {
        use.latency_ps = caches->l2_hit_ps;
    } else if (cores_caching(line) != 0) {
        use.latency_ps = caches->peer_hit_ps;
    }
    if (caches->l1[core].sets != 0 || caches->l2[core].sets != 0) {
        leave_l3(caches, line);
        use.victim = demote(caches, enter_private(caches, core, line));
    } else if (caches->l3.sets != 0) {
        use.victim = demote(caches, line);
    }
    return use;
}

void caches_invalidate(struct caches *caches, struct cache_line *line, uint64_t cores)
{
    FOR_EACH_BIT (core, cores_caching(line) & cores) {
        leave_l1(caches, core, line);
        if (has_bit(line->in_l2, core)) {
            tags_remove(&caches->l2[core], line->number, line->index);
            line->in_l2 &= ~bit(core);
        }
    }
}

void caches_remove(struct caches *caches, struct cache_line *line)
{
    caches_invalidate(caches, line, UINT64_MAX);
    leave_l3(caches, line);
}
