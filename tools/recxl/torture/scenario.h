/* What one seed picks: a cluster, a workload and faults, as options of `recxl run`. */
#pragma once

#include "libnode/buffer.h"
#include "switch_daemon/switch.h"

/* A kill between two windows, which unlike --kill can come in any phase. */
struct outside_kill {
    enum phase phase;
    uint64_t steps; /* after the run has reached that phase */
    unsigned cn;
};

enum {
    MAX_OUTSIDE_KILLS = 2
};

struct scenario {
    struct buffer words;      /* separated by single spaces */
    bool survives_more_kills; /* not so for write-back with a workload that checks itself */
    unsigned outside_count;
    struct outside_kill outside[MAX_OUTSIDE_KILLS];
};

/* Leaves room for one more outside kill. */
struct scenario scenario_draw(uint64_t seed);
void scenario_describe(struct scenario *scenario, struct buffer *text);
void scenario_free(struct scenario *scenario);
