/*
 * External events: what happens to a run that its seed does not decide. They are the deaths that
 * were not scheduled, rejoins by hand, and the stop at run.duration. With the virtual clock each
 * takes effect between two windows, so the window's number is all that a replay needs. result.json
 * lists them under "outside".
 */
#pragma once

#include <jansson.h>

#include "libnode/base.h"

struct sw;

enum external_kind {
    EXTERNAL_DEATH,
    EXTERNAL_DEATH_IN_FRAME, /* its answer in this window was not accepted */
    EXTERNAL_REJOIN,
    EXTERNAL_STOP,
    EXTERNAL_KINDS
};

struct external_event {
    uint64_t window;
    enum external_kind kind;
    unsigned cn;
};

struct external {
    struct external_event *events;
    size_t count;
    size_t capacity;
    bool replaying; /* then `events` is the script, and nothing is added */
    size_t next;    /* the first event of the script that is not past */
};

void external_record(struct sw *sw, enum external_kind kind, unsigned cn);
json_t *external_to_json(const struct external *external);

/* Repeats this window's events of one kind. */
void external_repeat(struct sw *sw, enum external_kind kind);
