/* A CN's side of the MESI protocol: what a line does, in each state, on each event. */
#pragma once

#include "cn_daemon/cache/lines.h"
#include "libnode/msg.h"

struct agent;

enum line_event {
    EVENT_LOAD,
    EVENT_OWN,
    EVENT_COMMIT,
    EVENT_WRITE_THROUGH,
    EVENT_EVICT,
    EVENT_CLEAN,       /* write it back, and keep it */
    EVENT_FLUSH,       /* the same for a core, which does not queue behind bulk traffic */
    EVENT_SNOOP_DATA,  /* BISnpData */
    EVENT_SNOOP_OWNER, /* BISnpInv, from a home that takes us for the owner */
    EVENT_SNOOP_SHARER,
    EVENT_CMP_S,
    EVENT_CMP_E,
    EVENT_CMP,
    EVENT_CMP_SNOOPED,
    LINE_EVENTS
};

/* Takes one cell of the table. `msg` is the message that brought the event, if one did. */
void coherence_fire(struct agent *agent, struct cache_line *line, enum line_event event,
                    const struct msg *msg);
/* False if the protocol has no such cell. */
bool coherence_has_cell(enum line_state state, enum line_event event);

const char *line_state_name(enum line_state state);
const char *line_event_name(enum line_event event);
