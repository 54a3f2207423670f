/* Explicit tasks. The team's pool has one lock, which guards every count and link here. */
#pragma once

#include "tools/recxl-cc/support/openmp/openmp.h"

#pragma GCC visibility push(hidden)

enum {
    DEPENDENCE_BUCKETS = 1021
};

struct location;

/* What clang sees of a task. The task's private variables follow it. */
struct thunk {
    void *shared;
    int32_t (*run)(int32_t caller, struct thunk *thunk);
    int32_t part;
    int32_t (*destroy)(int32_t caller, struct thunk *thunk);
    int32_t priority;
};

/* The tasks that a thread may wait for: the children of a task, or the members of a taskgroup. */
struct brood {
    uint32_t unfinished;
    uint32_t queued;
    uint32_t *sleeper; /* the word that the waiting thread sleeps on */
};

struct group {
    struct brood members;
    struct group *outer;
    struct reduction *reductions;
    int reduction_count;
};

struct task {
    _Alignas(LINE) struct task *older; /* in the queue */
    struct task *newer;
    struct task *parent; /* NULL unless it is deferred, or waits for dependences */
    struct group *group;
    struct brood children;
    uint32_t obstacles; /* the dependences that are not met yet */
    uint32_t dependence_count;
    struct dependence *dependences;

    struct context context; /* its own until it runs; then that which it has interrupted */
    size_t bytes;           /* from its thunk on */
    bool has_destructor;
    bool has_next_part;
    bool has_deferred; /* any child, ever */
    bool is_finished;
    bool is_only_a_wait;
};

/* One item of a depend clause, as clang gives it. */
struct depend_item {
    uintptr_t address;
    size_t bytes;
    uint8_t kind;
};

static inline struct thunk *thunk_of(struct task *task)
{
    return (struct thunk *)(task + 1);
}

static inline struct task *task_of(struct thunk *thunk)
{
    return (struct task *)thunk - 1;
}

/* Runs the task now, and frees it unless it has children left. */
void task_run(struct task *task);

bool pool_is_full(void);
void pool_add(struct task *task, NOT_KEPT const struct depend_item *items, int count);
void pool_finish(struct task *task);
/* These run the awaited tasks meanwhile. With no group, the first waits for the task's children. */
void pool_await(struct group *group);
void pool_await_dependences(NOT_KEPT const struct depend_item *items, int count);

/* Sets the task's obstacles. */
void dependences_add(struct location **buckets, struct task *task,
                     NOT_KEPT const struct depend_item *items, int count);
/* Calls `release` for each task that has no obstacle left. */
void dependences_remove(struct location **buckets, struct task *task,
                        void (*release)(struct task *));

#pragma GCC visibility pop
