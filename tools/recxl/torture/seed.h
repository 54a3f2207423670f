/* All the schedules of one seed. */
#pragma once

#include "tools/recxl/torture/coverage.h"

struct seed_job {
    uint64_t seed;
    /* Also runs the scenario again with one more kill, at each event and window of each CN. */
    bool sweep;
};

/* Stops at the first failure, and then appends its description to `report`. */
bool seed_run(struct seed_job job, struct coverage *coverage, struct buffer *report);
/* The first line of a failure's description is its cause. These are the rest. */
void seed_describe_repeat(struct seed_job job, struct buffer *report);
