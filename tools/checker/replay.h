/* One pass over the merged journals: what each line should hold, against what memory holds. */
#pragma once

#include "libnode/ids.h"
#include "libnode/map.h"
#include "tools/checker/findings.h"
#include "tools/checker/owed.h"

/* Each line has a hash of its own, below this. */
#define LINE_HASHES (UINT64_C(1) << 32)

/* The lines that one pass looks at: those with one of `width` hashes, from `first` on. */
struct share {
    uint64_t first;
    uint64_t width;
};

/* What the passes add up. */
struct tally {
    struct check_report report;
    struct findings findings;
};

/* The lines of one MN that its next checkpoint must look at, as indexes into `lines`. */
struct pending {
    uint32_t *indexes;
    size_t count;
    size_t capacity;
};

/* Set the first three fields, and zero the rest. */
struct replay {
    struct share share;
    uint32_t line_budget;
    struct tally tally;

    uint64_t position;
    struct map index_of_line; /* plus one */
    struct line_state *lines;
    size_t line_capacity;
    struct pending pending[MAX_MNS];
    struct owed owed;
    uint64_t fully_checked_mns; /* whose last checkpoint exempted no CN */
};

/* Applies the reader's current record. Returns false if the share has outgrown the budget. */
bool replay_record(struct replay *replay, const struct reader *reader);
/* A hint that the reader's current record will be applied soon. */
void replay_prefetch(const struct replay *replay, const struct reader *reader);
/* Whether each of these MNs ended on a checkpoint that covered everything. */
bool replay_is_final(const struct replay *replay, uint64_t mns);
void replay_free(struct replay *replay);
