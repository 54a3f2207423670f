/* What a thread can ask of a lock, semaphore, barrier or condition under sync.model=ideal. */
#pragma once

#include <stdint.h>

enum sync_op {
    /* A CN that has borrowed the object does these by itself. */
    SYNC_LOCK,
    SYNC_READ_LOCK,
    SYNC_UNLOCK, /* the result's value is 1 if it was a read lock */
    SYNC_MAKE_CONSISTENT,
    SYNC_DESTROY_LOCK,
    SYNC_SEM_WAIT,
    SYNC_SEM_POST,
    SYNC_SEM_VALUE,

    SYNC_BARRIER_WAIT, /* the result's value is 1 for the last to arrive */
    SYNC_COND_ENTER,   /* joins the queue; the answer is for the thread's SYNC_COND_AWAIT */

    /* These get no answer. */
    SYNC_INIT, /* `value` is a semaphore's units, or a barrier's threads */
    SYNC_COND_SIGNAL,
    SYNC_COND_BROADCAST,
    SYNC_THREAD_END,

    SYNC_COND_AWAIT, /* never leaves the CN */

    /* From a CN's runtime to the arbiter. */
    SYNC_CANCEL, /* the thread's deadline has passed, or it is interrupted */
    SYNC_UPDATE, /* the new state of a borrowed object */
    SYNC_RETURN,
    SYNC_DEATH, /* the threads of `life`, and of that CN's earlier ones, are known to be dead */

    /* From the arbiter. */
    SYNC_ANSWER,
    SYNC_SIGNALLED, /* the answer to SYNC_COND_ENTER */
    SYNC_LEND,
    SYNC_RECALL,
    SYNC_CHANGED, /* an object that a thread of this CN has polled */
};

enum sync_flag {
    SYNC_KIND_KNOWN = 1 << 0, /* the next three are valid */
    SYNC_RECURSIVE = 1 << 1,
    SYNC_CHECKS_OWNER = 1 << 2,
    SYNC_ROBUST = 1 << 3,
    SYNC_TRY = 1 << 4,
    SYNC_OVERTAKES = 1 << 5, /* a reader that does not queue behind writers */
};

struct sync_call {
    uint16_t op;
    uint16_t flags;
    uint32_t value;
};

/* An outcome is 0, an errno value as POSIX has it, or one of these. */
enum {
    SYNC_WAITS = -1,
    SYNC_NEEDS_KIND = -2,  /* ask again, with SYNC_KIND_KNOWN */
    SYNC_HOLDER_DIED = -3, /* the lock is not robust; the value is the holder */
};

struct sync_result {
    int32_t outcome;
    uint32_t value;
};
