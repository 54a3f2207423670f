#include "cn_daemon/tags.h"

#include <stdlib.h>

void tags_init(struct tags *tags, const struct cache_config *config)
{
    uint64_t lines = config->size_bytes / LINE_BYTES;
    *tags = (struct tags){0};
    if (lines > 0) {
        tags->ways = (uint32_t)min_u64(config->ways, lines);
        tags->sets = (uint32_t)(lines / tags->ways);
        tags->names = mem_alloc((size_t)tags->sets * tags->ways, sizeof *tags->names);
    }
}

void tags_free(struct tags *tags)
{
    free(tags->names);
}

void tags_remove(struct tags *tags, uint32_t line, uint32_t name)
{
    uint32_t *set = tags_set(tags, line);
    uint32_t moving = 0;
    for (uint32_t way = tags->ways; way-- > 0;) {
        uint32_t displaced = set[way];
        set[way] = moving;
        if (displaced == name) {
            return;
        }
        moving = displaced;
    }
    ASSERT(!"the tag is in its set");
}
