/*
 * The runtime under a user's program, and the state that its files share. It is the emulator's own:
 * the paper (section VI) replays traces, and does not run programs.
 *
 * The runtime is a workload whose workers are schedulers. Each runs the program's threads on stacks
 * of their own. A thread can migrate to another process in the middle of a hook, so code that runs
 * on its stack keeps no pointer to a host, CPU or task across a switch: it looks at `now` again.
 */
#pragma once

#include <inttypes.h>

#include "cn_daemon/core/hosting.h"
#include "cn_daemon/guest/hooks.h"
#include "cn_daemon/guest/layout.h"
#include "cn_daemon/guest/spin.h"
#include "libnode/config/config.h"
#include "libnode/sync.h"

enum {
    LIBC_CN = 0,         /* it runs main, and holds the C library's state */
    HANDLE_ID_BITS = 20, /* of id + 1; the generation is above them */
    GUESSES = 509,
    RECENT_STORES = 64,
    MAX_FREE_REGIONS = 4096, /* more than the largest heap has */
};

/* The part of a thread's state that migrates with it. It lies in the thread's slot. */
struct thread {
    _Alignas(LINE_BYTES) uint8_t scratch[MAX_HOOK_BYTES];
    void *argument;
    void *stack_pointer;
    uintptr_t escape_top;
    uintptr_t private_top;
    uint32_t handle;
    uint32_t sse_control;
    uint64_t seen_ps;    /* the latest time that it has run at */
    unsigned libc_depth; /* calls of recxl_sys_enter_libc that are open */
    enum recxl_sync sync;
    unsigned sync_depth;
    uint16_t x87_control;
    uint16_t region;    /* where its second stack is published, or 0 */
    bool stays_private; /* its second stack is never to be published */
    bool in_libc_call;
    bool was_ever_interrupted;
    bool ends_next_wait;
    bool has_moved_bytes; /* in this call of the C library */

    /* The atomic that is open. */
    uintptr_t opened;
    size_t opened_bytes;
    uint8_t opened_before[MAX_ATOMIC_BYTES];

    struct spin spin;
};

enum task_state {
    TASK_READY,
    TASK_RUNNING,
    TASK_ASLEEP,
    TASK_MIGRATING, /* it is about to be sent to cn0, or back */
    TASK_AWAY,      /* its thread is on cn0 */
    TASK_ENDED,
};

struct answer {
    bool has_come;
    struct sync_result result;
};

/* A thread, as the CN that it is on or belongs to sees it. */
struct task {
    struct task *next_of_host;
    struct task *next_in_queue; /* for a core, or for the C library */
    struct thread *thread;
    enum task_state state;
    bool is_remote; /* it belongs to another CN, and has migrated here */
    unsigned core;  /* that it last ran on */
    uint32_t news_seen;
    bool is_interrupted;
    bool skips_sleep; /* once, so that it sees the interruption */

    uint64_t wake_ps;
    bool notified; /* of a change or of news, since it began to watch */
    unsigned line_count;
    uint32_t lines[MAX_WATCHES];
    const char *waits_for;
    uintptr_t waits_at;

    /* From the arbiter. A thread waits for a signal while it unlocks the condition's mutex. */
    struct answer answer;
    struct answer signal;
    bool has_polled;

    struct buffer sent;  /* the message in which it migrated to cn0 */
    struct buffer pages; /* those that library code has open */
};

struct task_queue {
    struct task *first;
    struct task *last;
};

/* What the load at `site` last got from beyond L1. */
struct guess {
    uintptr_t site;
    uint64_t value;
};

/* A load of what has just been stored is not done before the value is ready. */
struct recent_store {
    uintptr_t word;
    uint64_t ready_ps;
};

struct cpu {
    struct host *host;
    struct recxl_worker *worker; /* NULL during the set-up */
    struct task *task;
    struct task *next_task;
    uint32_t last_handle;
    bool is_idle;
    uint64_t slice_end_ps;
    void *scheduler_stack;
    struct recent_store recent_stores[RECENT_STORES];
    struct guess guesses[GUESSES];
};

/* The workload's state on one CN. */
struct host {
    struct threads *cn;
    unsigned id;
    unsigned cns;
    unsigned cores;
    const struct properties *properties;
    struct cpu cpus[MAX_CORES];
    struct task *tasks;
    size_t task_count;
    uint64_t atomics; /* made while there were more tasks than cores */
    struct task_queue ready;
    uint64_t next_timer_ps; /* no timer is earlier */
    uint64_t alarm_ps;      /* on the program's clock, or 0 */
    bool is_over;

    uint8_t *written; /* see written.h */

    uint32_t news;
    struct view view;
    uint64_t ever_failed;
    uint64_t failed; /* in the last recovery */
    uint64_t rejoined;
    uint64_t recovered_ps;

    struct sync_table borrowed; /* from the arbiter */
    uint64_t setup_calls;

    /* For publish.c. */
    uint16_t *regions; /* by thread, as far as this CN knows */
    uint16_t free_regions[MAX_FREE_REGIONS];
    unsigned free_region_count;

    /* On cn0: the handle of the thread that has the C library, or 0, and those that wait for it. */
    uint32_t libc_owner;
    struct task_queue libc_waiters;
};

/* What runs in this process at the moment. Without a thread, that is the emulator. */
struct now {
    uintptr_t own_start; /* of the addresses that need no look: all of them, during the set-up */
    uintptr_t own_bytes;
    uintptr_t unpublished_start; /* of the thread's second stack, while it can still be published */
    uintptr_t unpublished_bytes;
    uintptr_t data_bytes; /* these two are the sizes of shared memory */
    uintptr_t heap_bytes;
    int64_t budget_granted;
    bool has_open_pages;
    const void *polled; /* what the thread polls outside the model; its value is in `scratch` */
    uint64_t local_polls;

    struct thread *thread;
    struct cpu *cpu;
    struct recxl_worker *worker;

    const struct config *config;
    bool is_whole_cluster; /* every CN is in this process */
    bool is_timed;
    uint64_t slot_ps;
    uint64_t setup_ps; /* how long the set-up would have taken; the program's clocks include it */
};

extern struct now now;

/* Whether the C library is in the middle of a call that the program made. */
static inline bool is_program_call(void)
{
    return now.thread != NULL && now.thread->in_libc_call;
}

static inline uint32_t handle_id(uint32_t handle)
{
    return (uint32_t)(handle & low_bits(HANDLE_ID_BITS)) - 1;
}

static inline unsigned handle_cn(const struct host *host, uint32_t handle)
{
    return handle_id(handle) % host->cns;
}

static inline uint32_t handle_of(const struct host *host, uint32_t id)
{
    return (id + 1) | (uint32_t)host->view.generations[id % host->cns] << HANDLE_ID_BITS;
}

/* A CN can hear from a generation that its own view does not have yet. That one is not dead. */
static inline bool handle_died(const struct host *host, uint32_t handle)
{
    unsigned cn = handle_cn(host, handle);
    unsigned generation = handle >> HANDLE_ID_BITS;
    return generation < host->view.generations[cn] ||
           (generation == host->view.generations[cn] && !has_bit(host->view.members, cn));
}

static inline void task_queue_append(struct task_queue *queue, struct task *task)
{
    task->next_in_queue = NULL;
    *(queue->first == NULL ? &queue->first : &queue->last->next_in_queue) = task;
    queue->last = task;
}

static inline struct task *task_queue_take(struct task_queue *queue)
{
    struct task *task = queue->first;
    queue->first = task != NULL ? task->next_in_queue : NULL;
    return task;
}
