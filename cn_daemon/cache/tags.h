/* The tags of one set-associative cache, with LRU replacement. A tag is an index of the line table.
 */
#pragma once

#include "libnode/config/config.h"

struct tag {
    uint32_t index;   /* 0 in a free way */
    uint32_t used_at; /* on the cache's own clock; 0 in a free way */
};

struct tags {
    struct tag *all;
    uint32_t clock;
    uint32_t sets; /* 0 if the level is absent */
    uint32_t ways;
};

void tags_init(struct tags *tags, const struct cache_config *config);
void tags_free(struct tags *tags);

static inline struct tag *tags_set(const struct tags *tags, uint32_t line)
{
    uint32_t last = tags->sets - 1;
    uint32_t set = (tags->sets & last) == 0 ? line & last : line % tags->sets;
    return tags->all + (size_t)set * tags->ways;
}

/* Winds the clock back, and keeps the order within each set. */
void tags_rewind(struct tags *tags);

/* Makes the tag its set's most recent. */
static inline void tags_touch(struct tags *tags, struct tag *tag)
{
    tag->used_at = ++tags->clock;
    if (UNLIKELY(tags->clock == UINT32_MAX)) {
        tags_rewind(tags);
    }
}

/* `index` must be there. */
struct tag *tags_find(const struct tags *tags, uint32_t line, uint32_t index);
/* `index` must not be. *victim is what it pushes out, or 0. */
struct tag *tags_add(struct tags *tags, uint32_t line, uint32_t index, uint32_t *victim);

static inline void tags_remove(const struct tags *tags, uint32_t line, uint32_t index)
{
    *tags_find(tags, line, index) = (struct tag){0};
}
