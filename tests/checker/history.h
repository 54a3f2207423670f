/* Writes the journals of a made-up run, one record a nanosecond, and checks them. */
#pragma once

#include "libnode/ids.h"
#include "tests/support/test.h"
#include "tools/checker/checker.h"

enum {
    MN0 = FIRST_MN,
    MN1,
    HISTORY_JOURNALS = 8
};

/* All zeroes is an empty history. Addresses are those of words. */
struct history {
    struct memory_journal journals[HISTORY_JOURNALS];
    size_t count;
    uint64_t now_ps;
};

/* Starts a journal for the node, in place of any that it had. */
void history_join(struct history *history, unsigned node);
/* The node's latest journal, started if it has none. */
struct memory_journal *history_journal(struct history *history, unsigned node);
void history_append(struct history *history, unsigned node, struct journal_record record,
                    const void *line);

/* A CN's records come from its core 1. An MN's lines are zero but for the word at `address`. */
void history_commit(struct history *history, unsigned cn, uint64_t address, uint64_t value,
                    uint64_t version);
void history_load(struct history *history, unsigned cn, uint64_t address, uint64_t value,
                  uint64_t version);
void history_base(struct history *history, unsigned mn, uint64_t address, uint64_t value);
void history_image(struct history *history, unsigned mn, uint64_t address, uint64_t value,
                   uint64_t version);
void history_unvouched(struct history *history, unsigned mn, uint64_t address);
void history_checkpoint(struct history *history, unsigned mn, uint64_t exempt_cns);

/* Every journal in the order of joining, with all its records promised. Returns their number. */
size_t history_sources(const struct history *history, struct check_source *sources);
void history_free(struct history *history);

/* The counts that are not zero, on one line, and then the findings. The caller frees it. */
char *describe_report(struct check_report *report);
/* Checks the journals, and compares the report's description or "error: " and the message. */
void assert_check(const struct check_source *sources, size_t count, const char *expected);
/* The same for a whole history, which it frees. */
void assert_history(struct history *history, const char *expected);
