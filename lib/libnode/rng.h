/* A seeded generator (SplitMix64), and its mixing function as a hash. */
#pragma once

#include <stdint.h>

struct rng {
    uint64_t state;
};

static inline uint64_t mix64(uint64_t x)
{
    x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
    return x ^ (x >> 31);
}

/* Each `stream` of one seed is a separate sequence. */
static inline struct rng rng_seeded(uint64_t seed, uint64_t stream)
{
    return (struct rng){mix64(mix64(seed) + stream)};
}

static inline uint64_t rng_next(struct rng *rng)
{
    rng->state += UINT64_C(0x9e3779b97f4a7c15);
    return mix64(rng->state);
}

/* Scales a uniform 64-bit value to [0, bound), without a division. */
static inline uint64_t scale_below(uint64_t value, uint64_t bound)
{
    return (uint64_t)(((unsigned __int128)value * bound) >> 64);
}

static inline uint64_t rng_below(struct rng *rng, uint64_t bound)
{
    return scale_below(rng_next(rng), bound);
}

/* Uniform in [0, 1). */
static inline double rng_unit(struct rng *rng)
{
    return (double)(rng_next(rng) >> 11) * 0x1p-53;
}
