/*
 * An order in which a run tries to make a test's accesses take effect: a load when it reads, a
 * store when it commits. It is only a timetable. What the loads return is up to the cluster.
 */
#pragma once

#include "workloads/litmus/test.h"

enum {
    MAX_STEPS = LITMUS_MAX_THREADS * LITMUS_MAX_INSTRUCTIONS
};

struct step {
    uint8_t thread;
    uint8_t instruction;
};

struct order {
    unsigned count;
    unsigned before_kill; /* in a run with a kill, this many steps come before it */
    struct step steps[MAX_STEPS];
};

/* One step for each instruction that touches memory. */
unsigned order_length(const struct litmus_test *test);
/* Each thread's steps are in program order, except that a load may pass earlier stores. */
void order_draw(const struct litmus_test *test, uint64_t seed, struct order *order);
