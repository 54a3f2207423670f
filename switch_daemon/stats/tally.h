/* The run's totals, over all nodes and all their lives. */
#pragma once

#include "switch_daemon/control/member.h"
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

struct past_life {
    unsigned id;
    unsigned generation;
    uint64_t journal_records;
};

struct tally {
    struct totals running; /* its counters are those of the lives that are past */
    struct totals timed;   /* once the timed part is over */
    struct log_fill log_fill;
    struct past_life *past;
    size_t past_count;
    size_t past_capacity;
};

/* The member is about to start a new life. */
void tally_end_life(struct sw *sw, struct member *member);
/* The sum, or for a peak the highest. */
uint64_t tally_total(const struct sw *sw, enum counter counter);
/* Of the timed part, as far as it has come. */
struct totals tally_timed(const struct sw *sw);
