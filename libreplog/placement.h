/*
 * Which Logging Units hold a line. The members stand in a ring; a hash of the line picks a place in
 * it, and the line's replica group is the N_r members from there on, or all if there are fewer.
 */
#pragma once

#include "libnode/ids.h"
#include "libnode/rng.h"

struct placement {
    uint32_t epoch;
    uint64_t members;
    unsigned count;
    unsigned replicas;
    uint8_t ring[MAX_CNS];
    uint64_t groups[MAX_CNS];
};

void placement_init(struct placement *placement, uint32_t epoch, uint64_t members,
                    unsigned replicas);

static inline uint64_t placement_group(const struct placement *placement, uint32_t line)
{
    return placement->groups[scale_below(mix64(line), placement->count)];
}

/* The one member of the line's group that dumps its entries. */
unsigned placement_dumper(const struct placement *placement, uint32_t line);
