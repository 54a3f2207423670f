#include "cn_daemon/cache/tags.h"

#include <stdlib.h>

void tags_init(struct tags *tags, const struct cache_config *config)
{
    uint64_t lines = config->size_bytes / LINE_BYTES;
    *tags = (struct tags){0};
    if (lines > 0) {
        tags->ways = (uint32_t)min_u64(config->ways, lines);
        tags->sets = (uint32_t)(lines / tags->ways);
        tags->all = mem_alloc((size_t)tags->sets * tags->ways, sizeof *tags->all);
    }
}

void tags_free(struct tags *tags)
{
    free(tags->all);
}

void tags_rewind(struct tags *tags)
{
    for (uint32_t set_index = 0; set_index < tags->sets; set_index++) {
        struct tag *set = tags_set(tags, set_index);
        uint32_t ranks[MAX_WAYS] = {0};
        for (uint32_t way = 0; way < tags->ways; way++) {
            for (uint32_t other = 0; other < tags->ways; other++) {
                ranks[way] += set[other].index != 0 && set[other].used_at <= set[way].used_at;
            }
        }
        for (uint32_t way = 0; way < tags->ways; way++) {
            set[way].used_at = ranks[way];
        }
    }
    tags->clock = tags->ways;
}

struct tag *tags_find(const struct tags *tags, uint32_t line, uint32_t index)
{
    struct tag *tag = tags_set(tags, line);
    for (const struct tag *last = tag + tags->ways - 1; tag->index != index; tag++) {
        ASSERT(tag != last);
    }
    return tag;
}

struct tag *tags_add(struct tags *tags, uint32_t line, uint32_t index, uint32_t *victim)
{
    struct tag *set = tags_set(tags, line);
    uint64_t oldest = UINT64_MAX; /* its time, and its way below that */
    for (uint32_t way = 0; way < tags->ways && oldest >= MAX_WAYS; way++) {
        oldest = min_u64(oldest, (uint64_t)set[way].used_at * MAX_WAYS + way);
    }
    struct tag *tag = &set[oldest % MAX_WAYS];
    *victim = tag->index;
    tag->index = index;
    tags_touch(tags, tag);
    return tag;
}
