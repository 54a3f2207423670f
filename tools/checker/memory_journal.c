/* A journal in one growing block of memory, laid out as its file would be. */
#include <stdlib.h>

#include "tools/checker/checker.h"

_Static_assert(offsetof(struct memory_journal, journal) == 0,
               "next_segment casts one to the other");

/*
 * Most journals use a sliver of their first segment, and zeroing all of it would cost more than
 * the run. Only the tail of a full segment is ever read without having been written, so that tail
 * is all that is zeroed.
 */
static uint8_t *next_segment(struct journal *journal)
{
    struct memory_journal *memory = (struct memory_journal *)journal;
    if (journal->cursor != NULL) {
        memset(journal->cursor, 0, journal->room);
    }
    if (memory->segments == memory->segment_capacity) {
        memory->segment_capacity = max_u64(1, 2 * memory->segment_capacity);
        memory->bytes = mem_resize(memory->bytes, memory->segment_capacity, JOURNAL_SEGMENT_BYTES);
    }
    return memory->bytes + memory->segments++ * JOURNAL_SEGMENT_BYTES;
}

void memory_journal_start(struct memory_journal *memory, unsigned node)
{
    *memory = (struct memory_journal){.node = node};
    journal_start(&memory->journal, next_segment, node);
}

struct check_source memory_journal_source(const struct memory_journal *memory, uint64_t records)
{
    return (struct check_source){
        .node = memory->node,
        .bytes = memory->bytes,
        .size = memory->segments * JOURNAL_SEGMENT_BYTES - memory->journal.room,
        .records = records,
    };
}

void memory_journal_free(struct memory_journal *memory)
{
    free(memory->bytes);
    *memory = (struct memory_journal){0};
}
