#include "libnode/map.h"

#include <stdlib.h>

static void insert(struct map *map, struct map_slot slot)
{
    uint32_t at = map_home_slot(map, slot.key);
    while (map->slots[at].value != 0) {
        ASSERT(map->slots[at].key != slot.key);
        at = (at + 1) & (map->capacity - 1);
    }
    map->slots[at] = slot;
}

static void grow(struct map *map)
{
    struct map old = *map;
    ASSERT(old.capacity < UINT32_MAX / 2);
    map->capacity = old.capacity == 0 ? 16 : old.capacity * 2;
    map->slots = mem_alloc(map->capacity, sizeof *map->slots);
    for (uint32_t at = 0; at < old.capacity; at++) {
        if (old.slots[at].value != 0) {
            insert(map, old.slots[at]);
        }
    }
    free(old.slots);
}

void map_put(struct map *map, uint32_t key, uint32_t value)
{
    ASSERT(value != 0);
    if (map->count >= map->capacity / 2) {
        grow(map);
    }
    insert(map, (struct map_slot){key, value});
    map->count++;
}

/* Moves later entries back over the hole, so that look-ups need no tombstones. */
void map_remove(struct map *map, uint32_t key)
{
    uint32_t wrap = map->capacity - 1;
    uint32_t hole = map_home_slot(map, key);
    while (map->slots[hole].value != 0 && map->slots[hole].key != key) {
        hole = (hole + 1) & wrap;
    }
    ASSERT(map->slots[hole].value != 0);
    for (uint32_t at = (hole + 1) & wrap; map->slots[at].value != 0; at = (at + 1) & wrap) {
        uint32_t home = map_home_slot(map, map->slots[at].key);
        if (((at - home) & wrap) >= ((at - hole) & wrap)) {
            map->slots[hole] = map->slots[at];
            hole = at;
        }
    }
    map->slots[hole] = (struct map_slot){0};
    map->count--;
}

void map_free(struct map *map)
{
    free(map->slots);
    *map = (struct map){0};
}
