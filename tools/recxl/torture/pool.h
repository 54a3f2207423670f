/* Shares seeds out among processes, so that a schedule that crashes or hangs is just a failure. */
#pragma once

#include "tools/recxl/torture/coverage.h"

enum {
    MAX_FAILURES = 10, /* no new seed is started after this many */
};

struct pool_spec {
    uint64_t first;
    uint64_t last;
    bool sweep;
    unsigned jobs;
    /* Called a few times a second with the counts so far. May be NULL. */
    void (*progress)(const struct coverage *coverage, uint64_t seeds_done);
};

/* Prints each failure on standard output. False if the processes cannot be started. */
bool pool_run(const struct pool_spec *spec, struct coverage *coverage, uint64_t *seeds_done,
              struct error *error);
