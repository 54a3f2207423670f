/* A hash table from 32-bit keys to non-zero 32-bit values. All zeroes is an empty map. */
#pragma once

#include "libnode/base.h"

struct map_slot {
    uint32_t key;
    uint32_t value; /* 0 in a free slot */
};

struct map {
    struct map_slot *slots;
    uint32_t capacity; /* a power of two */
    uint32_t count;
};

static inline uint32_t map_home_slot(const struct map *map, uint32_t key)
{
    return (uint32_t)((key * UINT64_C(0x9e3779b97f4a7c15)) >> 32) & (map->capacity - 1);
}

/* Returns 0 if the key is absent. */
static inline uint32_t map_get(const struct map *map, uint32_t key)
{
    if (map->count == 0) {
        return 0;
    }
    for (uint32_t at = map_home_slot(map, key);; at = (at + 1) & (map->capacity - 1)) {
        if (map->slots[at].value == 0 || map->slots[at].key == key) {
            return map->slots[at].value;
        }
    }
}

/* The key must be absent. */
void map_put(struct map *map, uint32_t key, uint32_t value);
/* The key must be present. */
void map_remove(struct map *map, uint32_t key);
void map_free(struct map *map);
