/*
 * Checks what one thread loads from the cells against TSO. Stores become visible in their order,
 * so a thread that has seen a writer's n'th store must find all the earlier ones, in any cell.
 * That stays true after the writer dies, since whatever was seen is in the prefix that survives.
 */
#pragma once

#include "libnode/ids.h"
#include "workloads/random/cells.h"

enum {
    MAX_OBSERVED_BYTES = 512
};

struct observer {
    const struct cells *cells;
    struct recxl_worker *worker;
    bool failed; /* only the first failure is reported */
    /* How many of each writer's stores must be visible. For the thread itself, exactly. */
    uint64_t stores[MAX_CNS * MAX_CORES];
};

/* Loads up to MAX_OBSERVED_BYTES of the cells, in bulk if they are more than 8, and checks them. */
void observer_load(struct observer *observer, recxl_addr address, unsigned size);
/* Loads a writer's sweep word, which vouches for all its sweeps but the last. */
void observer_catch_up(struct observer *observer, unsigned writer);
