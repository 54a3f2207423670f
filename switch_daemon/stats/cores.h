/* What each core has counted, from the CNs' tallies, over all their generations. */
#pragma once

#include "libnode/tally.h"
#include "switch_daemon/control/member.h"

struct sw;

struct cn_tallies {
    struct tally latest[TALLY_SPANS]; /* of the present generation */
    uint64_t until_ps;
    struct tally past_whole;
    struct tally past_regions;
    uint64_t past_dead_ps;
    bool has_died;
    uint64_t died_ps; /* the last time */
};

/* The time for which some region of interest was open, as the CNs count it. */
struct regions {
    unsigned open;
    uint64_t since_ps;
    uint64_t covered_ps;
    uint64_t last_end_ps; /* when the last end reached the CNs */
};

/* A NOTE_TALLY. */
void stats_take_tally(struct sw *sw, const struct member *member, const struct note *note);
/* A NOTE_REGION_EDGE, which goes on to the other CNs. */
void stats_take_edge(struct sw *sw, const struct member *member, const struct note *note);
void stats_note_death(struct sw *sw, const struct member *member, uint64_t died_ps);
void stats_note_rejoin(struct sw *sw, struct member *member);

/* In each of these, the times of every core add up to the length of what it covers. */
void stats_tally_whole(const struct sw *sw, unsigned cn, uint64_t length_ps, struct tally *tally);
void stats_tally_regions(const struct sw *sw, unsigned cn, struct tally *tally);
