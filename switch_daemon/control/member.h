/* What the switch knows of one node id. Each process that runs under the id is one generation. */
#pragma once

#include "libnode/frame.h"

struct member {
    unsigned id;
    unsigned generations; /* so far, counting this one */
    int64_t pid;
    struct host_name host;

    bool expected;  /* the run waits for a process to join */
    bool candidate; /* one has joined, and is not live yet */
    bool live;
    bool kill_pending;   /* it is to be killed, when its frame is in */
    bool asked_to_tally; /* which is the last thing before that */
    bool dying;          /* COMMAND_DIE is out */
    bool lost;           /* the link has ended, and the run has yet to take that in */
    bool lost_frame;     /* it died while it owed a frame */
    bool replayed_death; /* the replay kills it in this window */
    char cause_of_death[160];

    uint64_t frames_sent;
    uint64_t frames_answered;
    bool has_answer; /* in `up`, until the window closes */
    struct frame down;
    struct frame up;

    /* From its last accepted frame. */
    uint64_t next_ps;
    uint64_t horizon_ps;
    uint64_t done_ps;
    uint32_t milestones;
    uint64_t counters[COUNTERS];
    uint64_t messages;

    uint32_t since_epoch; /* the first epoch that had it as a member */
    uint64_t cut_ps;      /* of a scheduled kill in this window, or NEVER */
    uint64_t detect_ps;   /* the earliest time at which its death is detected */
};

static inline bool member_owes(const struct member *member)
{
    return member->frames_answered < member->frames_sent;
}

/* Whether its next frame has commands or notes. */
static inline bool member_has_control(const struct member *member)
{
    return (member->down.commands | member->down.notes.size) != 0;
}
