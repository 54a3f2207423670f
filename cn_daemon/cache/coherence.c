/*
 * A CN's side of the MESI protocol, as a table of states and events. The paper assumes CXL's own
 * coherence (section II-A), so the messages have CXL.mem's names. mn_daemon/directory.c is the
 * other side.
 *
 * 1. No line leaves silently. So the directory's list of holders is exact, and a recovery asks only
 *    for the lines that the dead CN really had.
 * 2. After a write or an eviction, nothing more is sent for the line until the Cmp. The fabric
 *    reorders, and a later message that overtook the write would make the home hand out stale data.
 * 3. A snoop that overtakes our grant waits for it, which is safe because the grant is on its way.
 *    One that asks a sharer to give up while we wait to upgrade belongs to an earlier request, and
 *    is answered at once, or each would wait for the other. The snoop's `exclusive` tells the two
 *    apart, which is the job of CXL's BIConflict.
 * 4. A snoop that crosses an eviction is answered after the Cmp, which says whether there is one.
 *    Until it has come the line is not asked for again, so it cannot be taken for a newer snoop.
 */
#include "cn_daemon/cache/coherence.h"

#include <inttypes.h>

#include "cn_daemon/cache/agent.h"

struct cell {
    void (*action)(struct agent *agent, struct cache_line *line, const struct msg *msg);
    enum line_state next;
};

static unsigned home_id(const struct agent *agent, const struct cache_line *line)
{
    return FIRST_MN + home_of(agent->homes, line->number);
}

static struct msg *send(struct agent *agent, const struct cache_line *line, enum msg_type type,
                        uint64_t delay_ps)
{
    struct msg *msg = port_send(agent->port, type, home_id(agent, line), delay_ps);
    msg->line = line->number;
    return msg;
}

static void request(struct agent *agent, const struct cache_line *line, enum msg_type type,
                    bool exclusive)
{
    struct msg *msg = send(agent, line, type, agent->caches.miss_ps);
    msg->exclusive = exclusive;
    msg->rtt_start_ps = msg->time_ps;
    agent->port->counters[COUNTER_MISSES]++;
}

static void put_data(struct msg *msg, const struct cache_line *line, bool keep)
{
    msg->line = line->number;
    msg->keep = keep;
    msg->version = line->version;
    memcpy(msg->data, line->data, LINE_BYTES);
}

#define ACTION(name)                                                  \
    static void name(struct agent *agent __attribute__((unused)),     \
                     struct cache_line *line __attribute__((unused)), \
                     const struct msg *msg __attribute__((unused)))

ACTION(nothing)
{
}

ACTION(read_shared)
{
    request(agent, line, MSG_MEM_RD, false);
}

ACTION(read_owned)
{
    request(agent, line, MSG_MEM_RD, true);
}

ACTION(upgrade)
{
    request(agent, line, MSG_MEM_INV, false);
}

ACTION(take_grant)
{
    if (msg->mem_data) {
        memcpy(line->data, msg->data, LINE_BYTES);
    }
    line->version = msg->version;
    agent->port->counters[COUNTER_ROUND_TRIPS]++;
    agent->port->counters[COUNTER_ROUND_TRIP_PS] += agent->port->now_ps - msg->rtt_start_ps;
}

ACTION(evict_clean)
{
    send(agent, line, MSG_MEM_CLN_EVCT, 0)->exclusive = line->state == STATE_E;
    agent->port->counters[COUNTER_EVICTIONS]++;
}

ACTION(evict_dirty)
{
    put_data(send(agent, line, MSG_MEM_WR, 0), line, false);
    agent->port->counters[COUNTER_EVICTIONS]++;
}

ACTION(write_back)
{
    put_data(send(agent, line, MSG_MEM_WR, agent->caches.snoop_ps), line, true);
}

ACTION(clean)
{
    put_data(port_send_bulk(agent->port, MSG_MEM_WR, home_id(agent, line)), line, true);
}

ACTION(write_through)
{
    struct msg *write = send(agent, line, MSG_MEM_WR_PTL, 0);
    put_data(write, line, false);
    write->byte_mask = agent->commit_mask;
}

ACTION(share)
{
    send(agent, line, MSG_BI_RSP_S, agent->caches.snoop_ps);
    line->snoop = 0;
}

ACTION(give_up)
{
    send(agent, line, MSG_BI_RSP_I, agent->caches.snoop_ps);
    line->snoop = 0;
    caches_remove(&agent->caches, line);
    cores_wake_watchers(agent->cores, line);
}

/* A snoop that a cell does not answer stays with the line, and is tried again in the next state. */
/* clang-format off */
static const struct cell TABLE[LINE_STATES][LINE_EVENTS] = {
    [STATE_I] = {
        [EVENT_LOAD]          = {read_shared,   STATE_IS},
        [EVENT_OWN]           = {read_owned,    STATE_IM},
    },
    [STATE_IS] = {
        [EVENT_CMP_S]         = {take_grant,    STATE_S},
        [EVENT_CMP_E]         = {take_grant,    STATE_E},
        [EVENT_SNOOP_DATA]    = {nothing,       STATE_IS},
        [EVENT_SNOOP_OWNER]   = {nothing,       STATE_IS},
        [EVENT_SNOOP_SHARER]  = {nothing,       STATE_IS},
    },
    [STATE_IM] = {
        [EVENT_CMP_E]         = {take_grant,    STATE_E},
        [EVENT_SNOOP_DATA]    = {nothing,       STATE_IM},
        [EVENT_SNOOP_OWNER]   = {nothing,       STATE_IM},
    },
    [STATE_S] = {
        [EVENT_OWN]           = {upgrade,       STATE_SM},
        [EVENT_EVICT]         = {evict_clean,   STATE_XI},
        [EVENT_SNOOP_SHARER]  = {give_up,       STATE_I},
    },
    [STATE_SM] = {
        [EVENT_CMP_E]         = {take_grant,    STATE_E},
        [EVENT_SNOOP_DATA]    = {nothing,       STATE_SM},
        [EVENT_SNOOP_OWNER]   = {nothing,       STATE_SM},
        [EVENT_SNOOP_SHARER]  = {give_up,       STATE_IM},
    },
    [STATE_E] = {
        [EVENT_COMMIT]        = {nothing,       STATE_M},
        [EVENT_WRITE_THROUGH] = {write_through, STATE_EW},
        [EVENT_EVICT]         = {evict_clean,   STATE_XI},
        [EVENT_SNOOP_DATA]    = {share,         STATE_S},
        [EVENT_SNOOP_OWNER]   = {give_up,       STATE_I},
    },
    [STATE_M] = {
        [EVENT_COMMIT]        = {nothing,       STATE_M},
        [EVENT_EVICT]         = {evict_dirty,   STATE_XI},
        [EVENT_CLEAN]         = {clean,         STATE_EW},
        [EVENT_FLUSH]         = {write_back,    STATE_EW},
        [EVENT_SNOOP_DATA]    = {write_back,    STATE_EW},
        [EVENT_SNOOP_OWNER]   = {write_back,    STATE_EW},
    },
    [STATE_EW] = {
        [EVENT_CMP]           = {nothing,       STATE_E},
        [EVENT_SNOOP_DATA]    = {nothing,       STATE_EW},
        [EVENT_SNOOP_OWNER]   = {nothing,       STATE_EW},
    },
    [STATE_XI] = {
        [EVENT_CMP]           = {nothing,       STATE_I},
        [EVENT_CMP_SNOOPED]   = {nothing,       STATE_XS},
        [EVENT_SNOOP_DATA]    = {nothing,       STATE_XI},
        [EVENT_SNOOP_OWNER]   = {nothing,       STATE_XI},
        [EVENT_SNOOP_SHARER]  = {nothing,       STATE_XI},
    },
    [STATE_XS] = {
        [EVENT_SNOOP_DATA]    = {give_up,       STATE_I},
        [EVENT_SNOOP_OWNER]   = {give_up,       STATE_I},
        [EVENT_SNOOP_SHARER]  = {give_up,       STATE_I},
    },
};
/* clang-format on */

bool coherence_has_cell(enum line_state state, enum line_event event)
{
    return TABLE[state][event].action != NULL;
}

void coherence_fire(struct agent *agent, struct cache_line *line, enum line_event event,
                    const struct msg *msg)
{
    const struct cell *cell = &TABLE[line->state][event];
    if (UNLIKELY(cell->action == NULL)) {
        /* Only another node can cause this, and so it ends the run and not the process. */
        ASSERT(event >= EVENT_SNOOP_DATA);
        port_note_text(agent->port, NOTE_FAULT,
                       "protocol error: %s got %s for address 0x%" PRIx64 " in state %s",
                       node_name(agent->port->id).text, line_event_name(event),
                       line_address(line->number), line_state_name(line->state));
        line->snoop = 0;
        return;
    }
    agent->cell_counts[line->state][event]++;
    cell->action(agent, line, msg);
    agent->port->counters[COUNTER_DIRTY_LINES] +=
        (cell->next == STATE_M) - (line->state == STATE_M);
    line->state = cell->next;
}

const char *line_state_name(enum line_state state)
{
    static const char *const NAMES[LINE_STATES] = {"I", "IS", "IM", "XI", "XS",
                                                   "S", "SM", "EW", "E",  "M"};
    return NAMES[state];
}

const char *line_event_name(enum line_event event)
{
    static const char *const NAMES[LINE_EVENTS] = {
        "Load",  "Own",   "Commit",    "WriteThrough",    "Evict",
        "Clean", "Flush", "BISnpData", "BISnpInv(owner)", "BISnpInv(sharer)",
        "Cmp-S", "Cmp-E", "Cmp",       "Cmp(snooped)",
    };
    return NAMES[event];
}
