/* Zipf's distribution with YCSB's exponent: rank r, from 0, has the weight 1 / (r + 1)^0.99. */
#pragma once

#include "libnode/rng.h"

#define ZIPFIAN_THETA 0.99

struct zipfian {
    uint64_t items;
    double zeta;
    double eta;
};

/* The sum of the first `items` weights, in constant time. */
double zipfian_zeta(uint64_t items);

struct zipfian zipfian_over(uint64_t items);
uint64_t zipfian_draw(const struct zipfian *zipfian, struct rng *rng);
