/* Writes the journals of a made-up run, one record a nanosecond, and checks them. */
#pragma once

#include "libnode/ids.h"
#include "tests/support/test.h"
#include "tools/checker/checker.h"

enum {
    MN0 = FIRST_MN,
    MN1,
    STORY_JOURNALS = 8
};

/* All zeroes is an empty story. Addresses are those of words. */
struct story {
    struct memory_journal journals[STORY_JOURNALS];
    size_t count;
    uint64_t now_ps;
};

/* Starts a journal for the node, in place of any that it had. */
void story_join(struct story *story, unsigned node);
/* The node's latest journal, started if it has none. */
struct memory_journal *story_journal(struct story *story, unsigned node);
void story_append(struct story *story, unsigned node, struct journal_record record,
                  const void *line);

/* A CN's records come from its core 1. An MN's lines are zero but for the word at `address`. */
void story_commit(struct story *story, unsigned cn, uint64_t address, uint64_t value,
                  uint64_t version);
void story_load(struct story *story, unsigned cn, uint64_t address, uint64_t value,
                uint64_t version);
void story_base(struct story *story, unsigned mn, uint64_t address, uint64_t value);
void story_image(struct story *story, unsigned mn, uint64_t address, uint64_t value,
                 uint64_t version);
void story_unvouched(struct story *story, unsigned mn, uint64_t address);
void story_checkpoint(struct story *story, unsigned mn, uint64_t exempt_cns);

/* Every journal in the order of joining, with all its records promised. Returns their number. */
size_t story_sources(const struct story *story, struct check_source *sources);
void story_free(struct story *story);

/* The counts that are not zero, on one line, and then the findings. The caller frees it. */
char *describe_report(struct check_report *report);
/* Checks the journals, and compares the report's description or "error: " and the message. */
void assert_check(const struct check_source *sources, size_t count, const char *expected);
/* The same for a whole story, which it frees. */
void assert_story(struct story *story, const char *expected);
