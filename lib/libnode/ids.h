/* Node ids and names. A set of CNs, or of MNs, is a 64-bit mask. */
#pragma once

#include "libnode/base.h"

enum {
    MAX_CNS = 64,
    MAX_MNS = 64,
    MAX_CORES = 16,
    FIRST_MN = MAX_CNS, /* CN i has id i, and MN i has id FIRST_MN + i */
    SWITCH_ID = MAX_CNS + MAX_MNS,
    NODE_IDS = SWITCH_ID + 1,
    MAX_GENERATION = 255, /* how often one CN can rejoin */
};

static inline bool is_cn(unsigned id)
{
    return id < FIRST_MN;
}

static inline bool is_mn(unsigned id)
{
    return id >= FIRST_MN && id < SWITCH_ID;
}

struct node_name {
    char text[16];
};

/* "cn2", "mn0" or "switch". */
struct node_name node_name(unsigned id);
/* The reverse, in any letter case. */
bool node_parse(const char *name, unsigned *id);

/* Of the machine or container that a node runs in: printable ASCII, or empty if it is unknown. */
struct host_name {
    char text[65];
};

/* Cuts `text` to fit, and puts '?' for each byte that could upset a terminal or JSON. */
struct host_name host_name_of(const char *text);

/* CNs and MNs, by id. All zeroes is an empty set. */
struct node_set {
    uint64_t halves[2];
};

static inline void node_set_add(struct node_set *set, unsigned id)
{
    set->halves[id / FIRST_MN] |= bit(id % FIRST_MN);
}

static inline void node_set_remove(struct node_set *set, unsigned id)
{
    set->halves[id / FIRST_MN] &= ~bit(id % FIRST_MN);
}

/* Takes out the lowest id. False if there is none. */
static inline bool node_set_take(struct node_set *set, unsigned *id)
{
    if (set->halves[0] != 0) {
        *id = lowest_bit(set->halves[0]);
        set->halves[0] &= set->halves[0] - 1;
    } else if (set->halves[1] != 0) {
        *id = FIRST_MN + lowest_bit(set->halves[1]);
        set->halves[1] &= set->halves[1] - 1;
    } else {
        return false;
    }
    return true;
}
