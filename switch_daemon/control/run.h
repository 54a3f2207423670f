/*
 * The phases of a run. They are the emulator's own; what the paper measures is the timed part.
 *
 *   JOINING    until every node has joined or is known to be dead
 *   SETUP      one CN writes the heap's first contents, in no model time
 *   RUNNING    the timed part: until the live CNs' workers have returned and no recovery is left
 *   FINISHING  one CN runs the workload's `finish`
 *   HALTING    no worker runs; until the cluster is idle
 *   CLEANING   the CNs write back their dirty lines; until the cluster is idle
 *   SEALING    the MNs show their memory to the checker, and hash it
 *
 * 1. Cleaning and sealing each start only when the cluster is idle. No store or write-back can then
 *    be under way, so the checker sees memory in its final state.
 * 2. A run that is stuck or unrecoverable goes straight to HALTING, so that it is still checked.
 */
#pragma once

#include "switch_daemon/control/member.h"
#include "switch_daemon/switch.h"

/* From best to worst. A run keeps the worst that it has met, unless switch_abort ends it. */
enum outcome {
    OUTCOME_UNCHECKED,
    OUTCOME_STUCK,
    OUTCOME_VIOLATION,
    OUTCOME_FAILED,
    OUTCOME_UNRECOVERABLE,
};

enum {
    KEPT_UNVOUCHED = 4096
};

struct run {
    enum phase phase;
    enum outcome outcome;
    bool stopped;
    bool complete; /* `finish` has returned */
    bool sealed;
    bool gave_up;
    double start_wall_s;

    unsigned finisher; /* SWITCH_ID while there is none */
    bool finish_sent;
    size_t reports_sent;
    struct buffer *reports; /* by thread */
    size_t report_capacity;

    /* Of a real program. */
    bool exited;
    bool exited_in_setup;
    uint64_t exit_status;
    uint64_t regions;
    uint64_t region_ps;

    uint64_t memory_digest;
    uint64_t unvouched_count;
    uint32_t unvouched[KEPT_UNVOUCHED]; /* the first of the lines that no recovery vouches for */
};

/* Moves on to the next phase, if it is time. */
void run_progress(struct sw *sw);
void run_take_note(struct sw *sw, const struct member *member, const struct note *note);
void run_free(struct run *run);
