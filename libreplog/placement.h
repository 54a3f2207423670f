/*
 * Replica placement (the paper's section III-A): which Logging Units hold a line.
 *
 * 1. A line's replica group is N_r distinct members, or all of them if there are fewer. So N_r - 1
 *    deaths always leave one.
 * 2. The group depends on nothing but the line, the members and the configuration. So the writer,
 *    each unit and the line's home all come to the same one without asking each other.
 */
#pragma once

#include "libnode/config/config.h"
#include "libnode/rng.h"

struct placement {
    uint32_t epoch;
    uint64_t members;
    unsigned count;
    unsigned replicas;        /* at most `count` */
    uint8_t ring[MAX_CNS];    /* the members, in order */
    uint64_t groups[MAX_CNS]; /* the `replicas` neighbours from each position of the ring on */
    uint64_t (*policy)(const struct placement *placement, uint32_t line);
};

/* With the ring policy. */
void placement_init(struct placement *placement, uint32_t epoch, uint64_t members,
                    unsigned replicas);
/* With cluster.replicas and cluster.placement. */
void placement_configure(struct placement *placement, uint32_t epoch, uint64_t members,
                         const struct config *config);

static inline uint64_t placement_group(const struct placement *placement, uint32_t line)
{
    return placement->policy(placement, line);
}

/* The one member of the line's group that dumps its entries. */
unsigned placement_dumper(const struct placement *placement, uint32_t line);
