/*
 * The word behind every lock and semaphore under sync.model=memory. It holds the owner's handle, a
 * number of readers or a number of units. Taking or freeing it is one atomic, so a death at any
 * instruction leaves it free or in the dead thread's name.
 */
#pragma once

#include "tools/recxl-cc/support/support.h"

#define LOCK_QUEUED (UINT32_C(1) << 31)  /* a thread waits in the turnstile */
#define LOCK_PENDING (UINT32_C(1) << 30) /* one waits on the word; a semaphore has no such bit */
#define LOCK_READERS (UINT32_C(1) << 29) /* the bits below count readers */

enum claim_kind {
    CLAIM_OWNER,
    CLAIM_ROBUST_OWNER,
    CLAIM_MUTEX, /* either of those: the caller will look up which if the owner has died */
    CLAIM_UNIT,
    CLAIM_READER,
    CLAIM_READER_IF_QUIET, /* these two only try: if nobody waits, or whoever does */
    CLAIM_OVERTAKING_READER,
};

struct claim {
    uint32_t *word;
    enum claim_kind kind;
    bool checks_owner;
    uint64_t deadline_ps; /* 0 only tries */
    const char *what;
};

/* 0 if it is free, or readers have it. */
static inline uint32_t lock_owner(uint32_t seen)
{
    return seen & LOCK_READERS ? 0 : seen & (LOCK_READERS - 1);
}

/*
 * Returns 0, EOWNERDEAD with the lock taken, or ETIMEDOUT. With `checks_owner` it may also return
 * EDEADLK, and with CLAIM_MUTEX ESRCH. An interruption makes only CLAIM_UNIT time out.
 */
int lock_acquire(NOT_KEPT const struct claim *claim);
void lock_release(uint32_t *word);
/* For an owner or a reader. True for a reader. */
bool lock_release_either(uint32_t *word);
