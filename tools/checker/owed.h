/* What flushes make memory owe: the version that a line had at a flush, once that is fenced. */
#pragma once

#include "libnode/ids.h"
#include "libnode/map.h"
#include "tools/checker/reader.h"

struct owed_line {
    uint64_t version;
    uint64_t losses; /* a flush that began before a loss cannot have saved what was lost */
};

struct unfenced_flush {
    uint32_t index; /* of its line */
    struct owed_line seen;
};

struct unfenced_flushes {
    const struct check_source *life; /* of the CN */
    struct unfenced_flush *items;
    size_t count;
    size_t capacity;
};

/* All zeroes owes nothing. Only lines that have been flushed take room. */
struct owed {
    struct map index_of_line; /* plus one */
    struct owed_line *lines;
    size_t line_capacity;
    struct unfenced_flushes (*unfenced)[MAX_CORES]; /* by CN */
};

/* The reader is at a flush of a line that has this version, or at a fence. */
void owed_flush(struct owed *owed, const struct reader *reader, uint64_t version);
void owed_fence(struct owed *owed, const struct reader *reader);
/* The least version that memory must have. */
uint64_t owed_version(const struct owed *owed, uint32_t line);
/* The line goes on from an older version. */
void owed_forget(struct owed *owed, uint32_t line);
void owed_free(struct owed *owed);
