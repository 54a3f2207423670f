/*
 * A lock holds its owner's handle. Taking or freeing it is one atomic, so a death at any
 * instruction leaves it free or in the dead thread's name.
 */
#pragma once

#include "tools/recxl-cc/support/support.h"

/* Its waiters sleep on their own records, and each release calls one, as a futex would. */
union queued_lock {
    uint64_t both;
    struct {
        uint32_t owner;
        uint32_t newest_waiter; /* its record's line in the heap, plus 1 */
    };
};

/* Returns 0, ETIMEDOUT, or for a robust lock EOWNERDEAD with the lock taken. */
int queued_acquire(union queued_lock *lock, bool is_robust, uint64_t deadline_ps);
/* `owner` is a guess, which saves a load if it is right. */
void queued_release(union queued_lock *lock, uint32_t owner);
