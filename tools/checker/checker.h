/*
 * Replays a run's journals against the promise; docs/checker.md has the rules. The checker knows
 * the journal format and nothing of the protocol, so a bug in recovery cannot hide itself here.
 */
#pragma once

#include <jansson.h>

#include "libnode/buffer.h"
#include "libnode/journal.h"

enum {
    CHECK_MAX_FINDINGS = 10,
    CHECK_LINE_BUDGET = 900000, /* lines held at once, at about 180 bytes each */
};

/* The journal of one MN, or of one life of a CN. */
struct check_source {
    unsigned node;
    const char *path; /* if NULL, the journal is `bytes` and `size` */
    const uint8_t *bytes;
    size_t size;
    uint64_t records; /* how many count, after the header; with 0 the journal is not opened */
};

struct check_report {
    uint64_t commits;
    uint64_t loads;
    uint64_t flushes;
    uint64_t lines;
    uint64_t checkpoints; /* summed over the MNs */
    uint64_t lost_stores;
    uint64_t lost_lines;
    uint64_t unvouched_lines_wrong; /* losses that an MN warned of; not in the two above */
    uint64_t flushed_lines_lost;    /* these are violations too */
    uint64_t violations;
    uint64_t passes;
    /* Every MN's last checkpoint covered all its lines, and none has changed since. */
    bool final;
    /* A line of text for each of the first CHECK_MAX_FINDINGS, then a count of the rest. */
    struct buffer findings;
};

/*
 * These return false only if the journals cannot be read. They overwrite `report`, and on failure
 * leave it empty, so check_report_free is always safe afterwards.
 */
bool check_journals(const struct check_source *sources, size_t count, struct check_report *report,
                    struct error *error);
/* The budget, at least 1, changes `passes` and nothing else in the report. */
bool check_journals_within(const struct check_source *sources, size_t count, uint32_t line_budget,
                           struct check_report *report, struct error *error);
/* Checks the files that `result`, the folder's result.json, lists under "journals". */
bool check_run_folder(const char *dir, const json_t *result, struct check_report *report,
                      struct error *error);
void check_report_free(struct check_report *report);

/* A journal kept in memory. Append to `journal`. */
struct memory_journal {
    struct journal journal;
    unsigned node;
    uint8_t *bytes;
    size_t segments;
    size_t segment_capacity;
};

void memory_journal_start(struct memory_journal *memory, unsigned node);
/* Good until the next append. */
struct check_source memory_journal_source(const struct memory_journal *memory, uint64_t records);
void memory_journal_free(struct memory_journal *memory);
