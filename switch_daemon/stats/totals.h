/* The run's totals, over all nodes and all their generations. */
#pragma once

#include "switch_daemon/control/member.h"
#include "switch_daemon/stats/cores.h"
#include "switch_daemon/stats/history.h"

struct sw;

struct totals {
    uint64_t counters[COUNTERS];
    uint64_t messages[MSG_TYPES];
    uint64_t message_bytes[MSG_TYPES];
    uint64_t windows;
    uint64_t model_ps;
    double wall_s;
};

struct past_generation {
    unsigned id;
    unsigned generation;
    uint64_t journal_records;
};

struct stats {
    struct totals running; /* its counters are those of the generations that are past */
    struct totals timed;   /* once the timed part is over */
    struct log_fill log_fill;
    struct cn_tallies *tallies; /* by CN */
    struct regions regions;
    struct past_generation *past;
    size_t past_count;
    size_t past_capacity;
};

/* The member is about to start a new generation. */
void stats_end_generation(struct sw *sw, struct member *member);
/* The sum, or for a peak the highest. */
uint64_t stats_total(const struct sw *sw, enum counter counter);
/* Of the timed part, as far as it has come. */
struct totals stats_timed(const struct sw *sw);
