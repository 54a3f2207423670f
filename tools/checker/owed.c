#include "tools/checker/owed.h"

#include <stdlib.h>

/* A CN that has rejoined does not fence the flushes of its former life. */
static struct unfenced_flushes *unfenced_of(struct owed *owed, const struct reader *reader)
{
    if (owed->unfenced == NULL) {
        owed->unfenced = mem_alloc(MAX_CNS, sizeof *owed->unfenced);
    }
    struct unfenced_flushes *flushes = &owed->unfenced[reader->source->node][reader->record.core];
    if (flushes->life != reader->source) {
        flushes->life = reader->source;
        flushes->count = 0;
    }
    return flushes;
}

void owed_flush(struct owed *owed, const struct reader *reader, uint64_t version)
{
    uint32_t slot = map_get(&owed->index_of_line, reader->record.line);
    if (slot == 0) {
        slot = owed->index_of_line.count + 1;
        owed->lines = mem_grow(owed->lines, &owed->line_capacity, slot, sizeof *owed->lines);
        owed->lines[slot - 1] = (struct owed_line){0};
        map_put(&owed->index_of_line, reader->record.line, slot);
    }
    struct unfenced_flushes *flushes = unfenced_of(owed, reader);
    *MEM_PUSH(flushes->items, flushes->count, flushes->capacity) =
        (struct unfenced_flush){slot - 1, {version, owed->lines[slot - 1].losses}};
}

void owed_fence(struct owed *owed, const struct reader *reader)
{
    struct unfenced_flushes *flushes = unfenced_of(owed, reader);
    for (size_t i = 0; i < flushes->count; i++) {
        const struct unfenced_flush *flush = &flushes->items[i];
        struct owed_line *line = &owed->lines[flush->index];
        if (flush->seen.losses == line->losses) {
            line->version = max_u64(line->version, flush->seen.version);
        }
    }
    flushes->count = 0;
}

uint64_t owed_version(const struct owed *owed, uint32_t line)
{
    uint32_t slot = map_get(&owed->index_of_line, line);
    return slot != 0 ? owed->lines[slot - 1].version : 0;
}

void owed_forget(struct owed *owed, uint32_t line)
{
    uint32_t slot = map_get(&owed->index_of_line, line);
    if (slot != 0) {
        owed->lines[slot - 1] = (struct owed_line){.losses = owed->lines[slot - 1].losses + 1};
    }
}

void owed_free(struct owed *owed)
{
    for (size_t i = 0; owed->unfenced != NULL && i < (size_t)MAX_CNS * MAX_CORES; i++) {
        free(owed->unfenced[i / MAX_CORES][i % MAX_CORES].items);
    }
    free(owed->unfenced);
    free(owed->lines);
    map_free(&owed->index_of_line);
}
