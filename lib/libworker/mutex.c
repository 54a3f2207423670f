#include "libworker/mutex.h"

#include <limits.h>

static enum recxl_mutex_state state_of(const struct recxl_worker *worker, uint64_t word)
{
    if (word == 0) {
        return RECXL_MUTEX_FREE;
    }
    /* A word that can name no thread has no owner to wait for either. */
    bool gone = word > UINT_MAX || recxl_thread_died(worker, (unsigned)(word - 1));
    return gone ? RECXL_MUTEX_ABANDONED : RECXL_MUTEX_HELD;
}

static bool acquire(struct recxl_worker *worker, recxl_addr mutex)
{
    uint64_t mine = (uint64_t)recxl_thread(worker) + 1;
    /* Guessing "free" saves the uncontended case a second miss for the upgrade. */
    uint64_t expected = 0;
    for (;;) {
        uint64_t seen = recxl_compare_swap(worker, mutex, RECXL_MUTEX_BYTES, expected, mine);
        if (seen == expected) {
            /* Ids are never reused, so a dead owner's id cannot have come back in between. */
            return seen != 0;
        }
        while (state_of(worker, seen) == RECXL_MUTEX_HELD) {
            recxl_wait(worker, mutex, RECXL_MUTEX_BYTES, seen, "a mutex");
            seen = recxl_load(worker, mutex, RECXL_MUTEX_BYTES);
        }
        expected = seen;
    }
}

bool recxl_mutex_lock(struct recxl_worker *worker, recxl_addr mutex)
{
    recxl_sync_begin(worker, RECXL_SYNC_LOCK);
    bool owner_died = acquire(worker, mutex);
    recxl_sync_end(worker);
    return owner_died;
}

void recxl_mutex_unlock(struct recxl_worker *worker, recxl_addr mutex)
{
    /* Under TSO a plain store commits after those of the critical section. */
    recxl_store(worker, mutex, RECXL_MUTEX_BYTES, 0);
}

enum recxl_mutex_state recxl_mutex_peek(struct recxl_worker *worker, recxl_addr mutex)
{
    return state_of(worker, recxl_load(worker, mutex, RECXL_MUTEX_BYTES));
}
