/* What herd7 prints: for each test, every final state that its model allows. */
#pragma once

#include "tools/common/words.h"
#include "tools/recxl/litmus/states.h"

struct listed_test {
    char *name;
    struct words states; /* in one spelling, and sorted */
    bool taken;
};

/* All zeroes is an empty log. */
struct herd_log {
    char *path;
    struct listed_test *tests;
    size_t count;
    size_t capacity;
};

/* Free the log even after a failure. */
bool herd_log_load(struct herd_log *log, const char *path, struct error *error);
void herd_log_free(struct herd_log *log);

/*
 * The entry with the test's name that lists the same registers and locations, or with `after_kill`
 * any of that name. Names are often not unique, so entries that fit equally are taken in turn.
 */
const struct listed_test *herd_log_find(struct herd_log *log, const struct states *states,
                                        bool after_kill, struct error *error);
/* `state` is as state_format spells it. */
bool listed_test_has(const struct listed_test *listed, const char *state);
/* For a state that has lost registers: whether some listed state agrees with all that is left. */
bool listed_test_covers(const struct listed_test *listed, const char *state);
