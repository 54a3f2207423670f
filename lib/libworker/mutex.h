/*
 * A robust mutex: one aligned 8-byte word that holds its owner's thread id + 1, or 0 when free.
 * Taking and releasing it are each a single access, so a death at any instruction leaves it either
 * free or in the name of the dead thread, from whom the next owner takes it.
 */
#pragma once

#include "libworker/worker.h"

#define RECXL_MUTEX_BYTES 8

enum recxl_mutex_state {
    RECXL_MUTEX_FREE,
    RECXL_MUTEX_HELD,
    RECXL_MUTEX_ABANDONED, /* its owner died */
};

/*
 * Returns true if the previous owner died holding it. The caller then repairs what the mutex
 * guards before it unlocks. It may die too, so the repair must be safe to cut short and repeat.
 * Not recursive. Waiters are not served in order, and sync.model does not apply.
 */
bool recxl_mutex_lock(struct recxl_worker *worker, recxl_addr mutex);
void recxl_mutex_unlock(struct recxl_worker *worker, recxl_addr mutex);

/* Only loads, so it does not take the line from the owner. */
enum recxl_mutex_state recxl_mutex_peek(struct recxl_worker *worker, recxl_addr mutex);
