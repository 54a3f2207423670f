#include "cn_daemon/cache/lines.h"

#include <stdlib.h>

static uint32_t new_index(struct line_table *lines)
{
    uint32_t index = lines->free_index;
    if (index != 0) {
        lines->free_index = line_table_at(lines, index)->number;
        return index;
    }
    index = ++lines->last_index;
    if (index == 1 || index % LINES_PER_BLOCK == 0) {
        size_t block = index / LINES_PER_BLOCK;
        lines->blocks =
            mem_grow(lines->blocks, &lines->block_capacity, block + 1, sizeof(struct cache_line *));
        lines->blocks[block] = mem_alloc(LINES_PER_BLOCK, sizeof(struct cache_line));
    }
    return index;
}

struct cache_line *line_table_add(struct line_table *lines, uint32_t number)
{
    uint32_t index = new_index(lines);
    struct cache_line *line = line_table_at(lines, index);
    memset(line, 0, offsetof(struct cache_line, data));
    line->number = number;
    line->index = index;
    map_put(&lines->indexes, number, index);
    return line;
}

void line_table_drop(struct line_table *lines, struct cache_line *line)
{
    map_remove(&lines->indexes, line->number);
    line->number = lines->free_index;
    lines->free_index = line->index;
}

void line_table_free(struct line_table *lines)
{
    for (size_t block = 0; lines->blocks != NULL && block <= lines->last_index / LINES_PER_BLOCK;
         block++) {
        free(lines->blocks[block]);
    }
    free(lines->blocks);
    map_free(&lines->indexes);
}
