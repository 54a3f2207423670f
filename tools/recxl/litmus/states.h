/* The final states that a test's runs ended in, and how herd spells them. */
#pragma once

#include "libnode/buffer.h"
#include "workloads/litmus/test.h"

/* Indexed as the test's observables are. */
struct state {
    uint64_t values[LITMUS_MAX_OBSERVABLES];
    uint64_t lost; /* registers that died with their CN, a bit each */
};

struct seen_state {
    struct state state;
    uint64_t runs;
};

struct states {
    const struct litmus_test *test;
    unsigned
        shown[LITMUS_MAX_OBSERVABLES]; /* observables, in the order in which herd prints them */
    unsigned shown_count;
    struct seen_state *items; /* also in herd's order */
    size_t count;
    size_t capacity;
    uint64_t positive; /* runs whose state satisfies the condition's proposition */
    uint64_t negative;
};

void states_init(struct states *states, const struct litmus_test *test);
void states_free(struct states *states);
/* Counts a run that ended with these raw values, unless the test's filter drops it. */
void states_add(struct states *states, const struct state *raw);

/* Appends "0:EAX=1; [x]=2;". */
void state_format(const struct states *states, const struct state *state, struct buffer *text);
/* Appends all that `recxl litmus` prints for the test. */
void states_format(const struct states *states, struct buffer *text);
