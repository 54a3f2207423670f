/* The tags of one set-associative cache, with LRU replacement. A tag is a copy's name. */
#pragma once

#include "libnode/config/config.h"

struct tags {
    uint32_t sets; /* 0 if the level is absent */
    uint32_t ways;
    uint32_t *names; /* each set has the most recently used first, and 0 in its free ways */
};

void tags_init(struct tags *tags, const struct cache_config *config);
void tags_free(struct tags *tags);

static inline uint32_t *tags_set(const struct tags *tags, uint32_t line)
{
    uint32_t last = tags->sets - 1;
    uint32_t set = (tags->sets & last) == 0 ? line & last : line % tags->sets;
    return tags->names + (size_t)set * tags->ways;
}

/* Makes `name` its set's most recent, adding it if need be. Returns what it pushed out, or 0. */
static inline uint32_t tags_use(struct tags *tags, uint32_t line, uint32_t name)
{
    uint32_t *set = tags_set(tags, line);
    uint32_t moving = name;
    for (uint32_t way = 0; way < tags->ways; way++) {
        uint32_t displaced = set[way];
        set[way] = moving;
        if (displaced == name || displaced == 0) {
            return 0;
        }
        moving = displaced;
    }
    return moving;
}

/* `name` must be there. */
void tags_remove(struct tags *tags, uint32_t line, uint32_t name);
