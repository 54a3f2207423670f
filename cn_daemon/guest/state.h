/*
 * The runtime is a workload whose workers are schedulers. Each runs the program's threads on stacks
 * of their own. A thread can move to another process in the middle of a hook, so code that runs on
 * its stack keeps no pointer to a host, CPU or task across a switch: it looks at `now` again.
 */
#pragma once

#include <inttypes.h>

#include "cn_daemon/core/hosting.h"
#include "cn_daemon/guest/hooks.h"
#include "cn_daemon/guest/layout.h"
#include "cn_daemon/guest/spin.h"
#include "libnode/config/config.h"

enum {
    HOME_CN = 0,
    HANDLE_ID_BITS = 20, /* of id + 1; the generation is above them */
};

/* What goes with a thread when it travels. */
struct thread {
    _Alignas(LINE_BYTES) uint8_t scratch[MAX_HOOK_LOAD_BYTES];
    uint32_t handle;
    void *argument;
    void *stack_pointer;
    uintptr_t escape_top;
    uint32_t sse_control;
    uint16_t x87_control;
    uint64_t seen_ps;    /* the latest time that it has run at */
    unsigned home_depth; /* calls of home_enter that are open */
    bool in_home_call;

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
    TASK_LEAVING, /* for the other end of its journey */
    TASK_AWAY,
    TASK_ENDED,
};

/* A thread, as the CN that it is on or belongs to sees it. */
struct task {
    struct task *next_of_host;
    struct task *next_in_line; /* for a core, or for the C library */
    struct thread *thread;
    enum task_state state;
    bool is_visitor;
    unsigned core; /* that it last ran on */
    uint32_t news_seen;

    uint64_t wake_ps;
    bool disturbed; /* since it began to watch */
    unsigned line_count;
    uint32_t lines[MAX_WATCHES];
    const char *waits_for;
    uintptr_t waits_at;

    struct buffer departure; /* the letter that it left in */
    struct buffer pages;     /* those that library code has open */
};

struct task_line {
    struct task *first;
    struct task *last;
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
};

/* The workload's state on one CN. */
struct host {
    struct cn *cn;
    unsigned id;
    unsigned cns;
    unsigned cores;
    const struct properties *properties;
    struct cpu cpus[MAX_CORES];
    struct task *tasks;
    struct task_line ready;
    uint64_t next_timer_ps; /* no timer is earlier */
    bool is_over;

    uint32_t news;
    struct view view;
    uint64_t ever_failed;
    uint64_t failed; /* in the last recovery */
    uint64_t rejoined;
    uint64_t recovered_ps;

    /* On cn0. */
    uint32_t library_user;
    struct task_line library_queue;
};

/* What runs in this process at the moment. Without a thread, that is the emulator. */
struct now {
    uintptr_t own_start; /* of the addresses that need no look: all of them, during the set-up */
    uintptr_t own_bytes;
    uintptr_t data_bytes; /* these two are the sizes of shared memory */
    uintptr_t heap_bytes;
    int64_t budget_granted;
    bool has_open_pages;
    const void *polled; /* what the thread runs ahead on; its value is in `scratch` */
    uint64_t polls_ahead;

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

/* A CN can hear from a life that its own view does not have yet, and that one is not dead. */
static inline bool handle_died(const struct host *host, uint32_t handle)
{
    unsigned cn = handle_cn(host, handle);
    unsigned generation = handle >> HANDLE_ID_BITS;
    return generation < host->view.generations[cn] ||
           (generation == host->view.generations[cn] && !has_bit(host->view.members, cn));
}

static inline void line_append(struct task_line *line, struct task *task)
{
    task->next_in_line = NULL;
    *(line->first == NULL ? &line->first : &line->last->next_in_line) = task;
    line->last = task;
}

static inline struct task *line_take(struct task_line *line)
{
    struct task *task = line->first;
    line->first = task != NULL ? task->next_in_line : NULL;
    return task;
}
