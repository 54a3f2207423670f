/* Tells the switch what the CN's cores have counted, in all and within regions of interest. */
#pragma once

#include "libnode/tally.h"

struct cores;

struct timed_edge {
    uint64_t time_ps;
    enum region_edge edge;
};

struct tallies {
    uint64_t due_ps;  /* of the next tally that nobody asks for; NEVER outside the timed part */
    uint64_t edge_ps; /* of the first of `edges`, or NEVER */
    struct timed_edge *edges; /* that are still to come, in order of time */
    size_t edge_count;
    size_t edge_capacity;
    unsigned open_regions;
    uint64_t until_ps;   /* of the tallies */
    struct tally *spans; /* by enum tally_span */
};

/* The timed part begins, or the CN has rejoined it. */
void tallies_start(struct cores *cores);
/* Sends the tallies as of this time. No event before it may be left. */
void tallies_send(struct cores *cores, uint64_t time_ps);
/* Ends a step, and sends them if it is time. */
void tallies_refresh(struct cores *cores);
/* The timed part is over: sends them for the last time. */
void tallies_finish(struct cores *cores);

void tallies_expect_edge(struct cores *cores, enum region_edge edge, uint64_t time_ps);
/* Call it at edge_ps. */
void tallies_pass_edge(struct cores *cores);
