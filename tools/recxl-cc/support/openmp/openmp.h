/*
 * The OpenMP runtime. clang turns each construct into calls of __kmpc_* functions, which LLVM's
 * "OpenMP Runtime Library Interface" describes. Most begin with a place in the source and a
 * thread's number. This runtime needs neither, since a thread keeps its state in `here`.
 */
#pragma once

#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

#include "tools/recxl-cc/include/omp.h"
#include "tools/recxl-cc/support/support.h"

/* The build makes these names local, so that a program may use them too. */
#pragma GCC visibility push(hidden)

#define UNUSED __attribute__((unused))
#define CALLER UNUSED const void *source, UNUSED int32_t caller

enum {
    MOST_THREADS = 4096,
    MOST_SHARED_VARIABLES = 128,
    LOOPS_IN_FLIGHT = 8, /* how far `nowait` lets one thread get ahead of another */
    LISTED_LEVELS = 8,
};

/* What OpenMP calls the internal control variables of a task. */
struct settings {
    int threads;
    omp_sched_t schedule;
    int chunk;
    bool is_dynamic;
    uint8_t active_levels; /* as asked for, though only one can be active */
};

struct environment {
    struct settings settings;
    int threads[LISTED_LEVELS];
    int thread_limit;
    int task_priority;
    bool cancels;
};

/* One thread's view of a loop. Its chunks are numbered from 0, and so are its iterations. */
struct loop {
    omp_sched_t schedule;
    bool is_ordered;
    bool has_turn;
    uint64_t lower;
    uint64_t count;
    uint64_t chunk_size;
    uint64_t chunk;
    uint64_t begin;
    uint64_t end;
    uint64_t left; /* of an ordered chunk */
    struct shared_loop *shared;
};

struct shared_loop {
    _Alignas(LINE) uint64_t tickets;
    _Alignas(LINE) uint32_t uses;
    _Alignas(LINE) uint32_t ordered_chunk;
};

/* How many of these constructs a thread has met. It is the same for all at the end of a region. */
struct progress {
    uint64_t singles;
    uint64_t loops;
};

typedef void outlined(int32_t *caller, int32_t *number, ...);

/* The threads that one thread starts for its parallel regions. They are kept between regions. */
struct team {
    _Alignas(LINE) outlined *body; /* NULL while the team changes its size */
    pthread_barrier_t *barrier;
    int size;
    int level;
    int argument_count;
    struct settings settings;
    struct progress progress;
    void *arguments[MOST_SHARED_VARIABLES];

    _Alignas(LINE) pthread_barrier_t barriers[2];
    struct worker *workers;
    struct pool *pool;
    bool is_led_by_main;
    _Alignas(LINE) uint64_t singles;
    void *copied;
    _Alignas(LINE) omp_lock_t reduction;
    struct shared_loop loops[LOOPS_IN_FLIGHT];
};

/* What changes when a thread turns to another task. */
struct context {
    struct settings settings; /* all zeroes until first used */
    struct task *task;        /* NULL for an implicit task that has no deferred children */
    struct group *group;
    bool is_final;
};

/* A thread's innermost region. */
struct region {
    struct team *team; /* NULL if the thread is alone in it */
    pthread_barrier_t *barrier;
    int number;
    int others;
    int level;
    struct {
        int level; /* 0 if there is none */
        int number;
        int size;
    } active; /* the one enclosing region that has several threads */
    struct context context;
    struct progress progress;
    struct loop loop;
    struct region *outer; /* of a region whose `if` clause was false */
};

extern __thread struct region here;

static inline bool is_main_thread(void)
{
    return gettid() == getpid();
}

const struct environment *environment(void);
struct settings *settings(void);

/* Zeroes in whole lines. Ends the run if the heap is full. */
void *allocate(size_t bytes);
void team_barrier(void);
void take_lock(omp_lock_t *lock, const char *what);

struct pool *pool_create(int threads);
/* A barrier at which the threads run the team's tasks until none is left. */
void pool_barrier(void);
void end_implicit_task(void);

#pragma GCC visibility pop
