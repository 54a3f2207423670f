/* Runs one scenario in this process, and checks all that torture checks. */
#pragma once

#include "tools/recxl/torture/coverage.h"
#include "tools/recxl/torture/scenario.h"

/* A moment at which a CN sent or received a message. */
struct moment {
    uint64_t time_ps;
    unsigned cn;
};

/* What a sweep needs to know of a run. All zeroes is an empty one. */
struct record {
    unsigned cns;
    uint64_t steps;
    struct moment *moments; /* of the timed part */
    size_t moment_count;
    size_t moment_capacity;
};

/* False, with lines of text in `why`, for a failure. `record` may be NULL. */
bool trial_run(struct scenario *scenario, struct coverage *coverage, struct record *record,
               struct buffer *why);
