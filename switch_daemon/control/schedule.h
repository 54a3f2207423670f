/* Fault injection: the kills and restarts of run.kill and run.restart, in the timed part only. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/rng.h"

struct sw;

struct schedule {
    uint64_t watched_types; /* the messages that some kill counts */
    uint64_t seen[MAX_FAULTS];
    bool killed[MAX_FAULTS];
    bool restarted[MAX_FAULTS];
    struct rng rng;
};

_Static_assert(MSG_TYPES <= 64, "a set of types is one word");

void schedule_init(struct schedule *schedule, const struct config *config);
uint64_t schedule_next_ps(const struct sw *sw);
/* Starts the kills and restarts that are due before `before_ps`. */
void schedule_fire(struct sw *sw, uint64_t before_ps);
/* `cn` has sent a message of a watched type, or is about to get one. */
void schedule_count(struct sw *sw, unsigned cn, const struct msg *msg, bool sending);
/* The timed part is over: warns of what has not happened. */
void schedule_close(struct sw *sw);
