/* Reads the promised records of one journal, a segment at a time, and refuses malformed ones. */
#pragma once

#include "tools/checker/checker.h"

struct reader {
    /* The current record, and the words that its mask touches. */
    struct journal_record record;
    const uint8_t *words;

    const struct check_source *source;
    uint64_t records_left;
    uint64_t segment_offset_bytes;
    const uint8_t *segment;
    size_t segment_bytes; /* how much of it is at hand */
    size_t used_bytes;
    uint8_t *file_buffer;
};

/* Checks the header. The reader must be closed even if this fails. */
bool reader_open(struct reader *reader, const struct check_source *source, struct error *error);
/* Moves to the next record; `records_left` must not be 0. */
bool reader_next(struct reader *reader, struct error *error);
void reader_close(struct reader *reader);
