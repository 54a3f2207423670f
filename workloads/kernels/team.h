/* What the kernels share: their command line, their threads, and the verdict on their answer. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LINE_ALIGNMENT = 64
};

/* An argument, NAME=VALUE. `value` starts as the default. */
struct size {
    const char *name; /* NULL ends the list */
    long value;
    long min;
    long max;
};

struct member {
    int index;
    int count;
};

struct range {
    long first;
    long end;
};

/* Returns the number of threads: `threads=N`, or one a core. Exits with 2 for bad arguments. */
int team_parse(int argc, char **argv, struct size *sizes);
/* Zeroed, aligned to a line, and kept until the program ends. */
void *team_alloc(size_t count, size_t size);

/*
 * Runs `work` on every thread as the region of interest, and then `check`, which counts the wrong
 * values in that thread's share. Prints the outcome, and returns the program's exit status.
 */
int team_run(void (*work)(struct member), long (*check)(struct member));
void team_barrier(struct member member);

static inline struct range share_of(struct member member, long items)
{
    return (struct range){items * member.index / member.count,
                          items * (member.index + 1) / member.count};
}

/* Uniform in [0, 1), and the same on every host. */
static inline double draw(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + 1;
    return (double)(*state >> 11) * 0x1p-53;
}
