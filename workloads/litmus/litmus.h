/*
 * The workload behind `recxl litmus`: a batch of runs of one test, each on fresh lines.
 *
 * Its parameters:
 *   test       the text of the test
 *   orders     a number for each run: the seed of the order to steer it through, or 0 to race
 *   step       picoseconds in which any one access is expected to finish
 *   placement  "varied", or "fixed" for thread i on CN i mod cns
 *   first_kill, last_kill   picoseconds; the one run is laid around the first, and outlasts the
 * last
 *
 * It prints a line for each run: the value of each of the test's observables in hexadecimal, or
 * LITMUS_LOST for a register that died with its CN. Before those comes LITMUS_STRAY and a line
 * number for each access through a register that pointed at no location.
 */
#pragma once

#include "libworker/workload.h"
#include "workloads/litmus/test.h"

#define LITMUS_LOST "lost"
#define LITMUS_STRAY "stray"

enum {
    /* A worker's registers of every run fit one report. */
    LITMUS_MAX_BATCH = RECXL_MAX_REPORT / (LITMUS_REGISTERS * sizeof(uint64_t))
};

extern const struct recxl_workload LITMUS_WORKLOAD;

/* The steps that a run takes at most, from warming the caches to its last commit. */
unsigned litmus_run_steps(const struct litmus_test *test);
