/*
 * The rules of the ideal model's locks and semaphores, which the switch's arbiter and the CNs'
 * runtimes share. switch_daemon/control/arbiter.c says which of them applies the rules when.
 */
#pragma once

#include "libnode/map.h"
#include "libnode/sync_ops.h"

/* One generation of one CN. */
struct sync_life {
    uint8_t cn;
    uint8_t generation;
};

/* All zeroes is a free lock, so a static initializer needs no message. */
struct sync_state {
    uint32_t holder; /* a thread's handle, or 0 */
    uint32_t depth;  /* beyond the first */
    uint32_t readers;
    uint32_t units; /* of a semaphore, or the threads of a barrier */
    struct sync_life holder_life;
    uint16_t health;
};

/* The bytes of a NOTE_SYNC. */
struct sync_message {
    uint64_t address;
    struct sync_call call;
    struct sync_result result;
    uint32_t thread;
    struct sync_life life; /* the thread's */
    uint16_t unused;
    struct sync_state state;
    uint32_t unused_too;
};

enum holder_fate {
    HOLDER_RUNS,
    HOLDER_ENDED,
    HOLDER_DIED,
};

struct sync_object {
    uint64_t address;
    struct sync_state state;
    bool is_lent;

    /* The arbiter's own. */
    uint8_t borrower;
    uint32_t arrived;
    uint64_t pollers; /* CNs */
    struct sync_queue {
        uint32_t first;
        uint32_t last;
    } waiting, parked;
};

/* All zeroes is an empty table. Adding an object moves the others. */
struct sync_table {
    struct map indexes;
    struct sync_object *objects;
    size_t count;
    size_t capacity;
};

/* NULL if it is not there. */
struct sync_object *sync_table_find(const struct sync_table *table, uint64_t address);
struct sync_object *sync_table_get(struct sync_table *table, uint64_t address);
void sync_table_free(struct sync_table *table);

static inline bool sync_is_lendable(enum sync_op op)
{
    return op <= SYNC_SEM_VALUE;
}

/* Carries out a lendable request. If the outcome is negative, the state is as it was. */
struct sync_result sync_apply(struct sync_state *state, const struct sync_message *request,
                              enum holder_fate fate);
