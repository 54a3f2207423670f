/* Changes to the frames that honest nodes send. Any bytes make a valid `struct tamper`. */
#pragma once

#include "libnode/frame.h"

enum action {
    TAMPER_CHANGE, /* one field of the message */
    TAMPER_REPEAT, /* sends it again, with one field changed */
    TAMPER_FORGE,  /* the same, with `type` and `node` as its type and receiver */
    TAMPER_DROP,
    TAMPER_NOTE,  /* adds a note of the kind `type`, with `node`, `value` and `field` bytes */
    TAMPER_FRAME, /* changes a field of the frame itself */
    TAMPER_ACTIONS
};

enum field {
    FIELD_TIME,
    FIELD_SRC,
    FIELD_DST,
    FIELD_FLAGS,
    FIELD_CORE,
    FIELD_EPOCH,
    FIELD_LINE,
    FIELD_TAG,
    FIELD_SEQ,
    FIELD_STAMP,
    FIELD_VERSION,
    FIELD_MASK,
    FIELD_DATA, /* and one more for each further word */
    MSG_FIELDS = FIELD_DATA + LINE_WORDS
};

enum frame_field {
    FRAME_HORIZON,
    FRAME_ANSWERED,
    FRAME_NEXT,
    FRAME_DONE,
    FRAME_MILESTONES,
    FRAME_COUNTER, /* and one more for each further counter */
    FRAME_FIELDS = FRAME_COUNTER + COUNTERS
};

/* As a trigger: any frame, whether it has messages or not. */
#define ANY_FRAME MSG_TYPES

struct tamper {
    uint8_t trigger; /* a message type */
    uint8_t skip;    /* how many triggers pass before it acts, once */
    uint8_t action;
    uint8_t field;
    uint8_t type;
    uint8_t node;
    uint8_t replaces; /* if even, `value` is added to the field instead */
    uint8_t spent;    /* start it at 0 */
    uint64_t value;
};

/* Counts the triggers in a frame from node `id`. True if it changed the frame. */
bool tamper_with(struct tamper *tamper, unsigned id, struct frame *up);
