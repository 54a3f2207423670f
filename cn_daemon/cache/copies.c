#include "cn_daemon/cache/copies.h"

#include <stdlib.h>

static uint32_t new_name(struct copies *copies)
{
    uint32_t name = copies->free_name;
    if (name != 0) {
        copies->free_name = copy_named(copies, name)->line;
        return name;
    }
    name = ++copies->last_name;
    if (name == 1 || name % COPIES_PER_BLOCK == 0) {
        size_t block = name / COPIES_PER_BLOCK;
        copies->blocks =
            mem_grow(copies->blocks, &copies->block_capacity, block + 1, sizeof(struct copy *));
        copies->blocks[block] = mem_alloc(COPIES_PER_BLOCK, sizeof(struct copy));
    }
    return name;
}

struct copy *copy_add(struct copies *copies, uint32_t line)
{
    uint32_t name = new_name(copies);
    struct copy *copy = copy_named(copies, name);
    memset(copy, 0, offsetof(struct copy, data));
    copy->line = line;
    copy->name = name;
    map_put(&copies->names, line, name);
    return copy;
}

void copy_drop(struct copies *copies, struct copy *copy)
{
    map_remove(&copies->names, copy->line);
    copy->line = copies->free_name;
    copies->free_name = copy->name;
}

void copies_free(struct copies *copies)
{
    for (size_t block = 0; copies->blocks != NULL && block <= copies->last_name / COPIES_PER_BLOCK;
         block++) {
        free(copies->blocks[block]);
    }
    free(copies->blocks);
    map_free(&copies->names);
}
