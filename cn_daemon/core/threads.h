/* The workload on a CN: its plan, its threads, who among them is alive, and what they say. */
#pragma once

#include "cn_daemon/core/cores.h"
#include "libnode/view.h"

struct threads {
    struct port *port;
    struct cores *cores;
    const struct recxl_workload *workload;
    void *state; /* the workload's */
    struct recxl_plan plan;
    unsigned generation;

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

/* Gives the cores to a workload, whose plan, state and generation are in `threads` already. */
void threads_attach(struct threads *threads, struct port *port, struct cores *cores);
void threads_free(struct threads *threads);

void threads_start(struct threads *threads);
/* A note from the switch. */
void threads_take_note(struct threads *threads, const struct note *note);
/* Their view has changed, or they have been stopped. */
void threads_tell_news(struct threads *threads);
void threads_finish(struct threads *threads);
