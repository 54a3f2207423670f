/* The records of many journals as one stream, ordered by time and then by index in the list. */
#pragma once

#include "tools/checker/reader.h"

struct merge_entry {
    uint64_t time_ps;
    struct reader *reader;
};

struct merge {
    struct reader *readers;
    size_t reader_count;
    struct merge_entry *heap; /* the readers that still have a current record */
    size_t heap_count;
};

/* The merge must be closed even if this fails. */
bool merge_open(struct merge *merge, const struct check_source *sources, size_t count,
                struct error *error);
/* Moves past the earliest record. */
bool merge_next(struct merge *merge, struct error *error);
void merge_close(struct merge *merge);

/* The reader with the earliest record, or NULL when all have ended. */
static inline const struct reader *merge_earliest(const struct merge *merge)
{
    return merge->heap_count > 0 ? merge->heap[0].reader : NULL;
}
