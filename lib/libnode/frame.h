/*
 * A frame is all that passes one way between the switch and a node in one step. It counts whole or
 * not at all. Its messages cross the modelled fabric; its notes are the emulator's own business,
 * and take no model time.
 */
#pragma once

#include "libnode/buffer.h"
#include "libnode/counters.h"
#include "libnode/model_time.h"
#include "libnode/msg.h"

/* From the switch, in the order of a run. */
enum command {
    COMMAND_SETUP = 1 << 0,   /* to a CN: send the next part of the heap's first contents */
    COMMAND_START = 1 << 1,   /* to a CN: start the workers */
    COMMAND_STOP = 1 << 2,    /* to a CN: the run's duration is over */
    COMMAND_FINISH = 1 << 3,  /* to a CN: run the workload's `finish` */
    COMMAND_EXPLAIN = 1 << 4, /* to any node: say what waits for what */
    COMMAND_HALT = 1 << 5,    /* to a CN: run no worker and start no dump any more */
    COMMAND_CLEAN = 1 << 6,   /* to any node: dirty lines are written back, untimed */
    COMMAND_ABANDON = 1 << 7, /* to an MN: every CN is dead; give up the lines that they owned */
    COMMAND_SEAL = 1 << 8,    /* to an MN: memory is final; tell the journal, and send its hash */
    COMMAND_DIE = 1 << 9,     /* to a CN's driver: SIGKILL the process, and give no answer */
    COMMAND_TALLY = 1 << 10,  /* to a CN that is about to be killed: send your tallies */
    ALL_COMMANDS = (1 << 11) - 1,
};

/* From a CN: how far it has come. */
enum milestone {
    REACHED_SETUP_DONE = 1 << 0,
    REACHED_WORKERS_DONE = 1 << 1,
    REACHED_FINISH_DONE = 1 << 2,
};

enum note_kind {
    NOTE_IMAGE,        /* CN to MN `node`: bytes at offset `value` of that MN's memory */
    NOTE_OUTPUT,       /* text for standard output */
    NOTE_REPORT,       /* the report of thread `value`; also sent down with COMMAND_FINISH */
    NOTE_CHECK_FAILED, /* text from a workload's own check */
    NOTE_FAULT,        /* text: why the run cannot go on */
    NOTE_WAITING,      /* text: the answer to COMMAND_EXPLAIN */
    NOTE_UNVOUCHED,    /* a recovery cannot vouch for line `value` */
    NOTE_DIGEST,       /* `value` is the hash of an MN's memory */

    /* From real programs. */
    NOTE_ERROR_OUTPUT,  /* text for standard error */
    NOTE_GUEST_MESSAGE, /* bytes for the runtime on CN `node` */
    NOTE_GAVE_UP,       /* text: why the threads can never finish */
    NOTE_EXIT,          /* `value` is the exit status, as a shell would give it */
    NOTE_REGION,        /* a region of interest has ended, after `value` picoseconds */
    NOTE_SYNC,          /* a struct sync_message, to or from the switch's arbiter */
    NOTE_REGION_EDGE,   /* `node` is an enum region_edge, at time `value`; also sent down */

    NOTE_TALLY,   /* a struct tally up to time `value`; `node` is its enum tally_span */
    NOTE_WARNING, /* text: how a real program's run differs from a native one */
    NOTE_KINDS,

    NOTE_LETTER = NOTE_GUEST_MESSAGE, /* its earlier name */
};

struct note {
    uint32_t kind;
    uint32_t node;
    uint64_t value;
    size_t size;
    const uint8_t *bytes;
};

enum {
    FEW_MESSAGES = 3 /* in a frame: not worth a pass that prefetches for them */
};

/* All zeroes is an empty frame. */
struct frame {
    /* Down: the node acts from start_ps on, and stops short of horizon_ps. */
    uint64_t start_ps;
    uint64_t horizon_ps; /* up: that of the step */
    uint32_t commands;

    /* Up. */
    uint64_t answered; /* with the wall clock: how many frames the node has taken so far */
    uint64_t next_ps;  /* of the node's next event, or NEVER */
    uint64_t done_ps;  /* when the last worker returned */
    uint32_t milestones;
    uint64_t counters[COUNTERS];

    struct msg *msgs; /* down: in order of arrival */
    size_t msg_count;
    size_t msg_capacity;
    struct buffer notes;
};

/* Drops the messages, notes and commands, and keeps the memory. */
static inline void frame_clear(struct frame *frame)
{
    frame->commands = 0;
    frame->msg_count = 0;
    frame->notes.size = 0;
}

/* Returns an unset message, good until the next is added. */
static inline struct msg *frame_add_msg(struct frame *frame)
{
    if (UNLIKELY(frame->msg_count == frame->msg_capacity)) {
        frame->msgs =
            mem_grow(frame->msgs, &frame->msg_capacity, frame->msg_count + 1, sizeof *frame->msgs);
    }
    return &frame->msgs[frame->msg_count++];
}

/* Copies the note's bytes. */
void notes_add(struct buffer *notes, struct note note);
/* Reads the note at *cursor, which starts at 0. Its bytes point into `notes`. */
bool notes_next(const struct buffer *notes, size_t *cursor, struct note *note);
void frame_free(struct frame *frame);
