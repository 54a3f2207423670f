/*
 * 1. No line leaves silently, so the directory's list of holders is exact.
 * 2. After a write or an eviction, nothing more is sent for the line until the Cmp.
 * 3. A snoop that overtakes our grant waits for it. One that asks for a sharer's copy while we
 *    wait to upgrade belongs to an earlier request, and is answered at once. MSG_EXCLUSIVE tells
 *    the two apart, which is the job of CXL's BIConflict.
 * 4. A snoop that crosses an eviction is answered after the Cmp, which says whether there is one.
 */
#include "cn_daemon/cache/coherence.h"

#include "cn_daemon/state.h"

struct cell {
    void (*action)(struct cn *cn, struct copy *copy, const struct msg *msg);
    enum line_state next;
};

static unsigned home_id(const struct cn *cn, const struct copy *copy)
{
    return FIRST_MN + home_of(cn->homes, copy->line);
}

static struct msg *send(struct cn *cn, const struct copy *copy, enum msg_type type,
                        uint64_t delay_ps)
{
    struct msg *msg = port_send(&cn->port, type, home_id(cn, copy), delay_ps);
    msg->line = copy->line;
    return msg;
}

static void request(struct cn *cn, const struct copy *copy, enum msg_type type, uint8_t flags)
{
    struct msg *msg = send(cn, copy, type, cn->caches.miss_ps);
    msg->flags = flags;
    msg->mask = msg->time_ps;
    cn->port.counters[COUNTER_MISSES]++;
}

static void put_data(struct msg *msg, const struct copy *copy, uint8_t flags)
{
    msg->line = copy->line;
    msg->flags = flags;
    msg->version = copy->version;
    memcpy(msg->data, copy->data, LINE_BYTES);
}

#define ACTION(name)                                            \
    static void name(struct cn *cn __attribute__((unused)),     \
                     struct copy *copy __attribute__((unused)), \
                     const struct msg *msg __attribute__((unused)))

ACTION(nothing)
{
}

ACTION(read_shared)
{
    request(cn, copy, MSG_MEM_RD, 0);
}

ACTION(read_owned)
{
    request(cn, copy, MSG_MEM_RD, MSG_EXCLUSIVE);
}

ACTION(upgrade)
{
    request(cn, copy, MSG_MEM_INV, 0);
}

ACTION(take_grant)
{
    if (msg->flags & MSG_DATA) {
        memcpy(copy->data, msg->data, LINE_BYTES);
    }
    copy->version = msg->version;
    cn->port.counters[COUNTER_ROUND_TRIPS]++;
    cn->port.counters[COUNTER_ROUND_TRIP_PS] += cn->port.now_ps - msg->mask;
}

ACTION(evict_clean)
{
    send(cn, copy, MSG_MEM_CLN_EVCT, 0)->flags = copy->state == STATE_E ? MSG_EXCLUSIVE : 0;
    cn->port.counters[COUNTER_EVICTIONS]++;
}

ACTION(evict_dirty)
{
    put_data(send(cn, copy, MSG_MEM_WR, 0), copy, 0);
    cn->port.counters[COUNTER_EVICTIONS]++;
}

ACTION(write_back)
{
    put_data(send(cn, copy, MSG_MEM_WR, cn->caches.snoop_ps), copy, MSG_KEEP);
}

ACTION(clean)
{
    put_data(port_send_bulk(&cn->port, MSG_MEM_WR, home_id(cn, copy)), copy, MSG_KEEP);
}

ACTION(write_through)
{
    struct msg *write = send(cn, copy, MSG_MEM_WR_PTL, 0);
    put_data(write, copy, 0);
    write->mask = store_buffer_head(&cn->cores[copy->holder - 1].buffer)->mask;
}

ACTION(share)
{
    send(cn, copy, MSG_BI_RSP_S, cn->caches.snoop_ps);
    copy->snoop = 0;
}

ACTION(give_up)
{
    send(cn, copy, MSG_BI_RSP_I, cn->caches.snoop_ps);
    copy->snoop = 0;
    caches_remove(&cn->caches, copy);
    cores_wake_watchers(cn, copy);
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

void coherence_fire(struct cn *cn, struct copy *copy, enum line_event event, const struct msg *msg)
{
    const struct cell *cell = &TABLE[copy->state][event];
    if (UNLIKELY(cell->action == NULL)) {
        /* Only another node can cause this, and so it ends the run and not the process. */
        ASSERT(event >= EVENT_SNOOP_DATA);
        port_note_text(&cn->port, NOTE_FAULT,
                       "protocol error: %s got %s for address 0x%" PRIx64 " in state %s",
                       node_name(cn->port.id).text, line_event_name(event),
                       line_address(copy->line), line_state_name(copy->state));
        copy->snoop = 0;
        return;
    }
    cn->coverage.cells[copy->state][event]++;
    cell->action(cn, copy, msg);
    cn->port.counters[COUNTER_DIRTY_LINES] += (cell->next == STATE_M) - (copy->state == STATE_M);
    copy->state = cell->next;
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
        "Load",  "Own",       "Commit",          "WriteThrough",     "Evict",
        "Clean", "BISnpData", "BISnpInv(owner)", "BISnpInv(sharer)", "Cmp-S",
        "Cmp-E", "Cmp",       "Cmp(snooped)",
    };
    return NAMES[event];
}
