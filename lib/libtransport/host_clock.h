/* Real time, and model time as the wall clock derives it from real time. */
#pragma once

#include "libnode/base.h"

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS (1000 * NS_PER_US)
#define NS_PER_S (1000 * NS_PER_MS)

/* Monotonic, from an arbitrary start. */
uint64_t host_now_ns(void);
/* The same in seconds, in the shape of switch_listener.wall_s. It ignores `context`. */
double host_now_s(void *context);

/* Reads `anchor_ps` at the real time `anchor_ns`, and runs `dilation` times slower than that. */
struct model_clock {
    double dilation;
    uint64_t anchor_ns;
    uint64_t anchor_ps;
};

/* A clock that reads 0 at `now_ns`. A dilation of 0 counts as 1. */
struct model_clock model_clock_start(double dilation, uint64_t now_ns);
uint64_t model_clock_read_ps(const struct model_clock *clock, uint64_t now_ns);
/* The real time left until the clock reads `time_ps`: 0 if it does already, and an hour at most. */
uint64_t model_clock_wait_ns(const struct model_clock *clock, uint64_t now_ns, uint64_t time_ps);
