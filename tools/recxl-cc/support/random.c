/* rand and drand48, with their state in shared memory. They give the numbers that glibc's do. */
#include <stdlib.h>

#include "tools/recxl-cc/support/support.h"

/* Each number of rand's sequence is the sum of those 3 and 31 before it. */
enum {
    LONG_LAG = 31,
    SHORT_LAG = 3,
    WARM_UP = 10 * LONG_LAG,
    SEED_FACTOR = 16807,
};

#define MASK_48 ((UINT64_C(1) << 48) - 1)

static struct {
    uint32_t lock;
    uint32_t is_seeded;
    uint32_t index;
    uint32_t history[LONG_LAG];
} lagged;

static uint64_t congruential;

static uint32_t next_lagged(void)
{
    uint32_t index = lagged.index;
    lagged.index = (index + 1) % LONG_LAG;
    return (lagged.history[(index + SHORT_LAG) % LONG_LAG] += lagged.history[index]) >> 1;
}

static void seed_lagged(unsigned seed)
{
    int64_t value = (int32_t)(seed != 0 ? seed : 1);
    for (unsigned i = 0; i < LONG_LAG; i++) {
        lagged.history[i] = (uint32_t)value;
        value = (value * SEED_FACTOR % INT32_MAX + INT32_MAX) % INT32_MAX;
    }
    lagged.index = 0;
    for (unsigned i = 0; i < WARM_UP; i++) {
        next_lagged();
    }
    lagged.is_seeded = true;
}

void srandom(unsigned seed)
{
    support_lock(&lagged.lock);
    seed_lagged(seed);
    support_unlock(&lagged.lock);
}

long random(void)
{
    support_lock(&lagged.lock);
    if (!lagged.is_seeded) {
        seed_lagged(1);
    }
    long number = next_lagged();
    support_unlock(&lagged.lock);
    return number;
}

ALSO(srandom, srand);
ALSO(random, rand);

static uint64_t next_48(void)
{
    return congruential = (congruential * UINT64_C(0x5deece66d) + 0xb) & MASK_48;
}

void srand48(long seed)
{
    congruential = (uint64_t)(uint32_t)seed << 16 | 0x330e;
}

unsigned short *seed48(unsigned short seed[3]) /* NOLINT(readability-non-const-parameter) */
{
    static uint64_t before;
    before = congruential;
    congruential = seed[0] | (uint64_t)seed[1] << 16 | (uint64_t)seed[2] << 32;
    return (unsigned short *)&before;
}

double drand48(void)
{
    return (double)next_48() * 0x1p-48;
}

long lrand48(void)
{
    return (long)(next_48() >> 17);
}

long mrand48(void)
{
    return (int32_t)(next_48() >> 16);
}
