/* A modelled core and the worker that runs on it, and the choice of which core goes next. */
#pragma once

#include "cn_daemon/core/coroutine.h"
#include "cn_daemon/core/store_buffer.h"
#include "libnode/model_time.h"
#include "libworker/worker.h"

struct cn;

enum core_wait {
    WAITS_FOR_NOTHING,
    WAITS_FOR_LOAD,
    WAITS_FOR_ROOM, /* in the store buffer */
    WAITS_FOR_FENCE,
    WAITS_FOR_CHANGE,
    WAITS_FOR_WORK, /* a program has no thread for it */
    WAITS_FOR_EVER, /* it has made an impossible access */
};

/* The load in hand. */
struct load {
    recxl_addr address;
    size_t size;
    uint8_t *to;
    unsigned missing; /* lines */
    unsigned wake_at; /* the worker goes on when no more than this many are missing */
};

struct recxl_worker {
    struct cn *cn;
    unsigned index;
    unsigned thread;
    struct coroutine *coroutine;      /* NULL if no worker runs here */
    const struct shortcut *shortcuts; /* these two are its part of the CN's caches */
    struct tags *l1;
    uint64_t now_ps;
    uint64_t run_ps; /* when to resume the worker, or NEVER while it waits */
    enum core_wait waits;
    struct store_buffer buffer;
    struct load load;

    /* For recxl_wait. */
    struct copy *watched;
    const char *watched_what;
    bool recovered; /* since the last wait */
};

void core_init(struct recxl_worker *core, struct cn *cn, unsigned index);
void core_free(struct recxl_worker *core);
void core_start(struct recxl_worker *core, unsigned thread, void (*entry)(void *core));

/* From the worker: sleeps until core_wake. */
void core_block(struct recxl_worker *core, enum core_wait reason);
/* From the worker: lets whatever else is due before the core's own time go first. */
void core_catch_up(struct recxl_worker *core);
void core_wake(struct recxl_worker *core, uint64_t time_ps);

uint64_t cores_next_ps(const struct cn *cn);
/* Runs the core that is due, which may go on up to `limit_ps` through hits. */
void cores_run_next(struct cn *cn, uint64_t limit_ps);
/* Nothing that is due happens earlier than now. */
void cores_postpone(struct cn *cn);
void cores_wake_watchers(struct cn *cn, struct copy *copy);
void cores_explain(struct cn *cn);
