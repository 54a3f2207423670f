/* Model time, in integer picoseconds. Names that hold one end in _ps. */
#pragma once

#include <stdint.h>

#define NEVER UINT64_MAX

#define PS_PER_NS UINT64_C(1000)
#define PS_PER_US (1000 * PS_PER_NS)
#define PS_PER_MS (1000 * PS_PER_US)
#define PS_PER_S (1000 * PS_PER_MS)

/* The length of one clock cycle, to the nearest picosecond. */
static inline uint64_t cycle_ps(uint64_t frequency_hz)
{
    return (PS_PER_S + frequency_hz / 2) / frequency_hz;
}
