#include "libreplog/placement.h"

/*
 * The policies of libnode/policies.h. Each returns the line's replica group, as a set of CNs.
 * There is at least one member.
 */

/* A hash of the line picks any position of the ring, so every member logs an equal share. */
static uint64_t ring_group(const struct placement *placement, uint32_t line)
{
    return placement->groups[scale_below(mix64(line), placement->count)];
}

/*
 * The ring is cut into groups of N_r. With fewer distinct groups, N_r deaths at once are less
 * likely to take a whole one. The last group wraps round unless N_r divides the members, and those
 * that are then in two groups log twice as much.
 */
static uint64_t copyset_group(const struct placement *placement, uint32_t line)
{
    unsigned sets = (placement->count + placement->replicas - 1) / placement->replicas;
    return placement->groups[scale_below(mix64(line), sets) * placement->replicas];
}

void placement_init(struct placement *placement, uint32_t epoch, uint64_t members,
                    unsigned replicas)
{
    *placement = (struct placement){.epoch = epoch, .members = members, .policy = ring_group};
    FOR_EACH_BIT (cn, members) {
        placement->ring[placement->count++] = (uint8_t)cn;
    }
    placement->replicas = replicas < placement->count ? replicas : placement->count;
    for (unsigned first = 0; first < placement->count; first++) {
        for (unsigned i = 0; i < placement->replicas; i++) {
            placement->groups[first] |= bit(placement->ring[(first + i) % placement->count]);
        }
    }
}

#define POLICY(ID, name, ...) name##_group,

void placement_configure(struct placement *placement, uint32_t epoch, uint64_t members,
                         const struct config *config)
{
    static uint64_t (*const POLICIES[])(const struct placement *,
                                        uint32_t) = {RECXL_PLACEMENTS(POLICY)};
    placement_init(placement, epoch, members, (unsigned)config->cluster.replicas);
    placement->policy = POLICIES[config->cluster.placement];
}

/* The hash's top half says where on the ring to start, and its bottom half how many to pass. */
unsigned placement_dumper(const struct placement *placement, uint32_t line)
{
    uint64_t hash = mix64(line);
    uint64_t group = placement_group(placement, line);
    unsigned start = placement->ring[scale_below(hash, placement->count)];
    uint64_t ahead = group >> start | group << (-start % MAX_CNS);
    for (uint64_t pass = scale_below(hash << 32, placement->replicas); pass > 0; pass--) {
        ahead &= ahead - 1;
    }
    return (start + lowest_bit(ahead)) % MAX_CNS;
}
