/* The state of the modelled cores and of the workers that run on them, for this folder only. */
#pragma once

#include "cn_daemon/cache/agent.h"
#include "cn_daemon/core/cores.h"
#include "cn_daemon/core/coroutine.h"
#include "cn_daemon/core/flush.h"
#include "cn_daemon/core/tallies.h"
#include "cn_daemon/core/variant.h"

enum core_wait {
    WAITS_FOR_NOTHING,
    WAITS_FOR_LOAD,
    WAITS_FOR_ROOM, /* in the store buffer */
    WAITS_FOR_FENCE,
    WAITS_FOR_CHANGE,
    WAITS_FOR_WORK, /* a program has no thread for it */
    WAITS_FOR_TIME, /* only in an account: it sleeps, is paused, or has no worker */
    WAITS_FOR_EVER, /* it has made an impossible access */
};

/* The load in hand. */
struct load {
    recxl_addr address;
    size_t size;
    uint8_t *to;
    unsigned missing; /* lines */
    unsigned wake_at; /* the worker goes on when no more than this many are missing */
    bool has_missed;
    bool has_left_l1;
};

/* A hit that may still be under way when the window or the load queue is full behind it. */
struct slow_load {
    uint64_t position;
    uint64_t number;
    uint64_t done_ps;
};

/* window.h has the rules. */
struct window {
    uint64_t position; /* instructions so far */
    uint64_t loads;
    uint64_t position_limit; /* at either of these two, the oldest slow load has to be done */
    uint64_t load_limit;
    uint64_t done_ps; /* of all loads so far */
    uint64_t credit;  /* instructions that were dispatched behind the last miss */

    uint64_t size;
    uint64_t load_queue;
    uint64_t l1_hit_ps;
    uint64_t hidden_ps; /* the least time in which either can fill up */

    struct slow_load *slow_loads; /* a ring */
    uint64_t index_mask;
    uint64_t head;
    uint64_t tail;

    /* The last run-ahead. */
    uint64_t run_position;
    uint64_t ran_ahead;
    uint64_t misses;
};

/* What a core has done. account.h keeps it. */
struct account {
    /* CORE_LOADS stays 0, and CORE_INSTRUCTIONS leaves out the accesses: a tally adds those up. */
    uint64_t counts[CORE_COUNTERS];
    uint64_t charged_ps;  /* the account's start, plus all the times in `counts` */
    enum core_wait doing; /* what the time after that counts as */
    enum recxl_sync sync;
    unsigned sync_depth; /* calls of recxl_sync_begin that are open */
    uint32_t sync_tail;  /* the stores before this one were made before the lock or barrier */
};

/* One core. The public name is that of the worker, which is how a workload knows it. */
struct recxl_worker {
    struct cores *cores;
    struct port *port;
    struct threads *threads; /* those of the CN, of which `thread` runs here */
    unsigned index;
    unsigned thread;
    struct coroutine *coroutine;  /* NULL if no worker runs here */
    const struct way_hint *hints; /* these two are its part of the CN's caches */
    struct tags *l1;
    uint64_t now_ps;
    uint64_t run_ps; /* when to resume the worker, or NEVER while it waits */
    enum core_wait waits;
    struct store_buffer buffer;
    struct load load;
    struct window window;
    struct account account;
    struct flushes flushes;

    /* For recxl_wait. */
    struct cache_line *watched;
    const char *watched_what;
    bool recovered; /* since the last wait */
};

struct cores {
    struct port *port;
    const struct config *config;
    struct agent *agent;
    struct sender *sender;
    struct variant variant;
    uint64_t cycle_ps;
    uint64_t slot_ps;
    bool coalesces;
    bool journals_loads;
    bool has_plain_hits;  /* hits.c may serve loads and stores */
    bool commits_plainly; /* and commit them */

    /* From the workload. */
    recxl_addr heap_end;
    const struct recxl_hosting *hosting; /* or NULL */
    void *hosting_state;
    uint8_t *written_pages; /* or NULL; see host_written_pages */

    bool paused;
    bool halted;
    bool have_moved; /* next_ps may be out of date */
    uint64_t next_ps;
    const struct recxl_worker *running; /* or the last that did */
    uint64_t limit_ps;                  /* at which that yields */
    unsigned count;
    struct tallies tallies;
    struct recxl_worker all[MAX_CORES];
};

enum {
    LINES_PER_PAGE = 64
};

static inline void cores_mark_written(struct cores *cores, uint32_t line)
{
    if (cores->written_pages != NULL) {
        cores->written_pages[line / LINES_PER_PAGE] = UINT8_MAX;
    }
}

void window_init(struct window *window, const struct cores *cores);

void core_start(struct recxl_worker *core, unsigned thread, void (*entry)(void *core));
/* From the worker: sleeps until core_wake. */
void core_block(struct recxl_worker *core, enum core_wait reason);
/* From the worker: lets whatever else is due before the core's own time go first. */
void core_catch_up(struct recxl_worker *core);
void core_wake(struct recxl_worker *core, uint64_t time_ps);

/* The core has become due at this time, so any other that runs may not go far past it. */
static inline void core_note_due(struct recxl_worker *core, uint64_t due_ps)
{
    struct cores *cores = core->cores;
    cores->have_moved = true;
    if (core != cores->running) {
        cores->limit_ps = min_u64(cores->limit_ps, due_ps + cores->config->core.quantum_ps);
    }
}

/* Tells the checker that the core has committed or loaded these bytes of the line. */
static inline void core_journal(struct recxl_worker *core, enum journal_kind kind,
                                const struct cache_line *line, uint64_t mask)
{
    struct journal_record record = {
        .kind = (uint8_t)kind,
        .core = (uint8_t)core->index,
        .line = line->number,
        .version = line->version,
        .mask = mask,
    };
    port_journal(core->port, record, line->data);
}

/* True for the first access to a line that was fetched ahead, which counts as the miss. */
static inline bool core_count_use(struct recxl_worker *core, struct cache_line *line)
{
    bool is_first = line->fetched_ahead;
    core->account.counts[CORE_FETCHED_AHEAD_USED] += is_first;
    line->fetched_ahead = false;
    return is_first;
}
