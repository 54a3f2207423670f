/* The Barnes-Hut tree, which all threads build at once. */
#pragma once

#include <stdatomic.h>

#include "workloads/kernels/vector.h"

/* Keeps close encounters finite, and makes a body's pull on itself zero. */
#define SOFTENING_SQUARED 0.0025

enum {
    OCTANTS = 8
};

/* A body, or all the bodies of a cell. */
struct mass {
    struct vector position;
    double amount;
    double width; /* 0 for a body */
};

struct cell {
    _Alignas(LINE_ALIGNMENT) struct mass mass;
    struct vector centre;
    _Atomic(struct mass *) children[OCTANTS];
};

/* The cells that one thread has yet to use. */
struct cell_supply {
    struct cell *next;
    struct cell *end;
};

void octree_clear(struct cell *cell, struct vector centre, double width);
/* Any number of threads may insert at once. False if the supply has run out. */
bool octree_insert(struct cell *root, struct mass *body, struct cell_supply *supply);
/* Every thread calls this when all bodies are in. It ends with a barrier. */
void octree_weigh(struct cell *root, struct member member);
struct vector octree_pull(const struct cell *root, struct vector position);

static inline struct vector add_pull(struct vector sum, struct vector offset, double amount)
{
    double squared = dot(offset, offset) + SOFTENING_SQUARED;
    return along(sum, amount / (squared * sqrt(squared)), offset);
}
