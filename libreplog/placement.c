#include "libreplog/placement.h"

void placement_init(struct placement *placement, uint32_t epoch, uint64_t members,
                    unsigned replicas)
{
    *placement = (struct placement){.epoch = epoch, .members = members};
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

unsigned placement_dumper(const struct placement *placement, uint32_t line)
{
    uint64_t hash = mix64(line);
    /* The hash's top bits chose the group, so its bottom half chooses within it. */
    uint64_t place =
        scale_below(hash, placement->count) + scale_below(hash << 32, placement->replicas);
    return placement->ring[place < placement->count ? place : place - placement->count];
}
