/* The workload's threads on a CN: starting them, who is alive, and what they say. */
#pragma once

#include "libnode/frame.h"
#include "libnode/view.h"

struct cn;

struct threads {
    struct view view; /* as of the last recovery that ended */
    unsigned running;
    bool stopped; /* run.duration is over */
    uint32_t milestones;
    uint64_t done_ps;

    /* For the workload's `finish`. */
    bool finishing;
    struct buffer held_notes;
    struct buffer *reports; /* by thread */
    size_t report_capacity;
};

void threads_start(struct cn *cn);
void threads_take_report(struct threads *threads, const struct note *report);
/* Their view has changed, or they have been stopped. */
void threads_tell_news(struct cn *cn);
void threads_finish(struct cn *cn);
void threads_free(struct threads *threads);
