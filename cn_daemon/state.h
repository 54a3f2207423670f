/* All of a CN's state, for the files of this folder. */
#pragma once

#include <inttypes.h>

#include "cn_daemon/cache/agent.h"
#include "cn_daemon/cache/caches.h"
#include "cn_daemon/core/core.h"
#include "cn_daemon/core/hosting.h"
#include "cn_daemon/core/setup.h"
#include "cn_daemon/core/threads.h"
#include "cn_daemon/inspect.h"
#include "cn_daemon/recovery/manager.h"
#include "libreplog/unit.h"
#include "libworker/workload.h"

struct cn {
    struct node node;
    struct port port;
    const struct config *config;
    unsigned generation;
    struct interleave homes;
    uint64_t cycle_ps;
    uint64_t slot_ps;
    bool journals_loads;
    bool has_plain_hits; /* hits.c may serve them */
    bool halted;

    const struct recxl_worker *running; /* or the last that did */
    uint64_t limit_ps;                  /* at which that yields */
    bool cores_have_moved;              /* cores_next_ps may have changed */
    unsigned core_count;
    struct recxl_worker cores[MAX_CORES];
    struct copies copies;
    struct caches caches;

    const struct recxl_workload *workload;
    const struct recxl_hosting *hosting; /* the workload's, or NULL */
    void *workload_state;
    struct recxl_plan plan;
    struct threads threads;
    struct recxl_setup setup;

    struct unit unit;
    struct recovery recovery;
    struct manager manager;
    struct cn_coverage coverage;
};

/* The core has become due at this time, so any other that runs may not go far past it. */
static inline void cores_note_due(struct recxl_worker *core, uint64_t due_ps)
{
    struct cn *cn = core->cn;
    cn->cores_have_moved = true;
    if (core != cn->running) {
        cn->limit_ps = min_u64(cn->limit_ps, due_ps + cn->config->core.quantum_ps);
    }
}

/* Brings a readable line to the core, and returns how long that takes. */
static inline uint64_t cn_use_line(struct cn *cn, unsigned core, struct copy *copy)
{
    struct cache_use use = caches_use(&cn->caches, core, copy);
    if (use.victim != NULL) {
        agent_let_go(cn, use.victim);
    }
    return use.latency_ps;
}

static inline void cn_journal(struct cn *cn, enum journal_kind kind, unsigned core,
                              const struct copy *copy, uint64_t mask)
{
    struct journal_record record = {
        .kind = (uint8_t)kind,
        .core = (uint8_t)core,
        .line = copy->line,
        .version = copy->version,
        .mask = mask,
    };
    port_journal(&cn->port, record, copy->data);
}
