/*
 * What the outside decides, and the seed does not: deaths that were not scheduled, rejoins by hand
 * and the stop at run.duration. With the virtual clock each takes effect as a window closes, so the
 * window's number is all that a replay needs.
 */
#pragma once

#include <jansson.h>

#include "switch_daemon/control/member.h"

struct sw;

enum outside_kind {
    OUTSIDE_DEATH,
    OUTSIDE_DEATH_IN_FRAME, /* its answer in this window was not accepted */
    OUTSIDE_REJOIN,
    OUTSIDE_STOP,
    OUTSIDE_KINDS
};

struct outside_event {
    uint64_t window;
    enum outside_kind kind;
    unsigned cn;
};

struct outside {
    struct outside_event *events;
    size_t count;
    size_t capacity;
    bool replaying; /* then `events` is the script, and nothing is added */
    size_t next;    /* the first event of the script that is not past */
};

void outside_record(struct sw *sw, enum outside_kind kind, unsigned cn);
void outside_record_death(struct sw *sw, const struct member *member);
json_t *outside_to_json(const struct outside *outside);

/* Repeats this window's events of one kind. */
void outside_repeat(struct sw *sw, enum outside_kind kind);
