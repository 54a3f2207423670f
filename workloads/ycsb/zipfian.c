/*
 * The draw is the closed-form approximation that YCSB uses, which it credits to Gray et al.,
 * SIGMOD 1994: exact for the first two ranks, and a continuous power law for the rest.
 */
#include "workloads/ycsb/zipfian.h"

#include <math.h>

#include "libnode/base.h"

enum {
    SUMMED_TERMS = 16
};

static double weight(double x)
{
    return pow(x, -ZIPFIAN_THETA);
}

/* Euler-Maclaurin: the weights after a and up to b add up to tail(b) - tail(a), within 1e-9. */
static double tail(double x)
{
    const double theta = ZIPFIAN_THETA;
    return weight(x) * (x / (1 - theta) + 0.5 - theta / (12 * x) +
                        theta * (theta + 1) * (theta + 2) / (720 * x * x * x));
}

double zipfian_zeta(uint64_t items)
{
    double sum = 0;
    for (uint64_t i = 1; i <= min_u64(items, SUMMED_TERMS); i++) {
        sum += weight((double)i);
    }
    return items <= SUMMED_TERMS ? sum : sum + tail((double)items) - tail(SUMMED_TERMS);
}

struct zipfian zipfian_over(uint64_t items)
{
    ASSERT(items > 0);
    struct zipfian zipfian = {.items = items, .zeta = zipfian_zeta(items)};
    if (items > 2) {
        zipfian.eta =
            (1 - pow(2 / (double)items, 1 - ZIPFIAN_THETA)) / (1 - zipfian_zeta(2) / zipfian.zeta);
    }
    return zipfian;
}

uint64_t zipfian_draw(const struct zipfian *zipfian, struct rng *rng)
{
    double unit = rng_unit(rng);
    if (unit * zipfian->zeta < 1) {
        return 0;
    }
    if (unit * zipfian->zeta < 1 + weight(2)) {
        return 1;
    }
    double fraction = pow(1 - zipfian->eta * (1 - unit), 1 / (1 - ZIPFIAN_THETA));
    return min_u64((uint64_t)(fraction * (double)zipfian->items), zipfian->items - 1);
}
