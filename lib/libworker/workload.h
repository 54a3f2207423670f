/* What a workload is made of. */
#pragma once

#include "libworker/worker.h"

/* The heap starts here, so that no object has address 0. */
#define RECXL_HEAP_START ((recxl_addr)4096)

struct properties;
struct recxl_hosting;
struct recxl_setup;

/* What a workload is told about the run, and what it answers. */
struct recxl_plan {
    unsigned cns;
    unsigned cores; /* of each CN */
    uint64_t seed;
    uint64_t ops;       /* --ops, per worker; 0 leaves it to the workload */
    bool until_stopped; /* --duration: work while recxl_running(), and up to `ops` if that is set */
    unsigned restarts;  /* the plan has to allow for this many rejoins of any one CN */
    recxl_addr heap_limit;
    const struct properties *properties;
    /* May be NULL. */
    void (*warn)(void *context, const char *text);
    void *warn_context;

    /* The answer. */
    unsigned workers;       /* comes in as cns * cores, and may be lowered */
    bool workers_on_rejoin; /* whether a CN that rejoins starts new workers */
    recxl_addr heap_end;    /* comes in as RECXL_HEAP_START; at most heap_limit */
    char error[1024];       /* why `prepare` failed: names the key and where it was set */
};

/*
 * A CN may be one of many in a process, and a worker may never return, so a workload has no
 * global variables, and whatever it allocates belongs to its state.
 */
struct recxl_workload {
    const char *name;
    const char *summary; /* one line, for --help */

    /*
     * Reads the parameters and lays out the heap. Runs in the launcher and on every CN, and must
     * come to the same answer in each. Returns the state, or NULL with plan->error set.
     */
    void *(*prepare)(struct recxl_plan *plan);
    /* Writes the first contents of the heap, which is otherwise zero. Untimed. May be NULL. */
    void (*setup)(void *state, struct recxl_setup *setup);
    /* The timed part: one call for each thread. The CN's workers share `state`. */
    void (*work)(void *state, struct recxl_worker *worker);
    /*
     * Checks and prints the outcome, on one CN, once all workers have returned or died. Untimed.
     * If that CN dies, another starts it again; only the output of the one that returns is shown.
     * Its thread id is recxl_thread_limit(). May be NULL.
     */
    void (*finish)(void *state, struct recxl_worker *worker);
    void (*destroy)(void *state);
    /* NULL, but for the runtime of real programs. */
    const struct recxl_hosting *hosting;
};

/*
 * For a workload outside ReCXL's sources: return this from main, link with librecxl-worker, and
 * start the result as `recxl run [OPTION]... -- ./FILE`.
 */
int recxl_workload_main(const struct recxl_workload *workload, int argc, char **argv);

/* Quickest when each write starts where the one before ended. */
void recxl_setup_write(struct recxl_setup *setup, recxl_addr address, const void *from,
                       size_t size);
