/* A CN's caches and its coherence protocol, as the cores and the rest of the CN see them. */
#pragma once

#include "cn_daemon/cache/caches.h"
#include "cn_daemon/cache/coherence.h"
#include "cn_daemon/cache/contention.h"
#include "libnode/port.h"

enum {
    MOST_LOOKED_AHEAD = 256 /* more would push the first messages' lines out again */
};

struct agent {
    struct port *port;
    struct cores *cores;
    struct interleave homes;
    struct line_table lines;
    struct caches caches;
    struct contention contention;
    uint64_t commit_mask;                 /* the bytes of the commit in hand */
    size_t cleaning;                      /* the lines whose `cleaning` is set */
    uint64_t (*cell_counts)[LINE_EVENTS]; /* how often each cell of the table was taken */
};

/* The caller then sets `cores`. */
void agent_init(struct agent *agent, struct port *port, const struct config *config,
                uint64_t (*cell_counts)[LINE_EVENTS]);
void agent_free(struct agent *agent);

/* A grant, a Cmp or a snoop. */
void agent_receive(struct agent *agent, const struct msg *msg);
/* Only asks the host's caches for what these messages will touch, so that its misses overlap. */
void agent_look_ahead(const struct agent *agent, const struct msg *msgs, size_t count);

/* Something has changed about the line: does all that can now be done. This may drop it. */
void agent_settle(struct agent *agent, struct cache_line *line);
/* Evicts or drops the line if no cache has it and nothing waits on it. */
void agent_let_go(struct agent *agent, struct cache_line *line);

/* The exclusive prefetch of a store that has just been issued. */
void agent_prefetch(struct agent *agent, unsigned core, struct cache_line *line);
/*
 * Asks for the line on behalf of the core's oldest store. If that cannot hold it at once, its store
 * buffer is woken when it does.
 */
bool agent_hold(struct agent *agent, unsigned core, struct cache_line *line);
/* Brings the line's home up to date, and then calls cores_end_flush, perhaps before it returns. */
void agent_flush(struct agent *agent, unsigned core, uint32_t number, bool evicts);
/* The dirty line after the one at *cursor, which starts at 0. NULL if there is none. */
struct cache_line *agent_next_dirty(const struct agent *agent, uint32_t *cursor);
/* Writes a dirty line back and keeps it. It counts in `cleaning` until the home has it. */
void agent_clean(struct agent *agent, struct cache_line *line);

/* Brings a readable line to the core, and returns how long that takes. */
static inline uint64_t agent_use(struct agent *agent, unsigned core, struct cache_line *line)
{
    struct cache_use use = caches_use(&agent->caches, core, line);
    if (use.victim != NULL) {
        agent_let_go(agent, use.victim);
    }
    return use.latency_ps;
}

/* What the agent tells the cores, which define these. They are all that it knows of them. */

/* The line has come for the core's load: takes the bytes now, before a snoop can have them. */
void cores_fill_load(struct cores *cores, unsigned index, struct cache_line *line);
/* What the core's oldest store waits for may have happened. */
void cores_wake_store(struct cores *cores, unsigned core);
void cores_end_flush(struct cores *cores, unsigned index);
/* The line has changed, or is gone. */
void cores_wake_watchers(struct cores *cores, struct cache_line *line);
