#include "tools/checker/merge.h"

#include <stdlib.h>

/* One wide comparison, because a branch on which journal comes next cannot be predicted. */
static bool earlier(struct merge_entry a, struct merge_entry b)
{
    return ((unsigned __int128)a.time_ps << 64 | (uintptr_t)a.reader) <
           ((unsigned __int128)b.time_ps << 64 | (uintptr_t)b.reader);
}

static inline void sift_down(struct merge *merge, size_t at)
{
    struct merge_entry *heap = merge->heap;
    struct merge_entry entry = heap[at];
    for (size_t child = 2 * at + 1; child < merge->heap_count; child = 2 * at + 1) {
        if (child + 1 < merge->heap_count) {
            child += earlier(heap[child + 1], heap[child]);
        }
        if (!earlier(heap[child], entry)) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = entry;
}

bool merge_open(struct merge *merge, const struct check_source *sources, size_t count,
                struct error *error)
{
    *merge = (struct merge){
        .readers = mem_alloc(count, sizeof *merge->readers),
        .heap = mem_alloc(count, sizeof *merge->heap),
    };
    for (size_t i = 0; i < count; i++) {
        if (sources[i].records == 0) {
            continue; /* the node may have died before it made its file */
        }
        struct reader *reader = &merge->readers[merge->reader_count++];
        if (!reader_open(reader, &sources[i], error) || !reader_next(reader, error)) {
            return false;
        }
        merge->heap[merge->heap_count++] = (struct merge_entry){reader->record.time_ps, reader};
    }
    for (size_t at = merge->heap_count / 2; at > 0; at--) {
        sift_down(merge, at - 1);
    }
    return true;
}

bool merge_next(struct merge *merge, struct error *error)
{
    struct reader *reader = merge->heap[0].reader;
    if (reader->records_left == 0) {
        reader_close(reader);
        merge->heap[0] = merge->heap[--merge->heap_count];
    } else if (reader_next(reader, error)) {
        merge->heap[0].time_ps = reader->record.time_ps;
    } else {
        return false;
    }
    sift_down(merge, 0);
    return true;
}

void merge_close(struct merge *merge)
{
    for (size_t i = 0; i < merge->reader_count; i++) {
        reader_close(&merge->readers[i]);
    }
    free(merge->readers);
    free(merge->heap);
}
