/*
 * 1. A waiter pushes itself only while the lock is held, and only the holder takes waiters off.
 * 2. A release takes one off and calls it before it lets go. The one that is called lets that
 *    release end, since it calls nobody else. Then it competes, and queues again if it loses.
 * 3. A death can swallow a call. So whoever has queued before a recovery watches the lock itself
 *    after it, and leaves the queue once it is the holder.
 */
#include "tools/recxl-cc/support/locks.h"

#include "tools/recxl-cc/support/ideal.h"

/* Returns 0, ETIMEDOUT, or for a robust lock EOWNERDEAD with the lock taken. */
static int watch_and_take(uint32_t *owner, bool is_robust, uint64_t deadline_ps, const char *what)
{
    for (;;) {
        uint32_t seen = LOAD(*owner);
        if (seen != 0 && !recxl_sys_died(seen)) {
            if (deadline_ps == 0 || !recxl_sys_wait(owner, seen, deadline_ps, what)) {
                return ETIMEDOUT;
            }
        } else if (seen != 0 && !is_robust) {
            /* Its last stores may have come back only just now, and freed the lock. */
            if (LOAD(*owner) == seen) {
                recxl_sys_give_up(what, owner, seen);
            }
        } else if (recxl_sys_swap_lock(owner, seen, recxl_sys_self(), sizeof *owner) == seen) {
            return seen != 0 ? EOWNERDEAD : 0;
        }
    }
}

static bool take_if_free(uint32_t *owner)
{
    return recxl_sys_swap_lock(owner, 0, recxl_sys_self(), sizeof *owner) == 0;
}

bool support_lock(uint32_t *word)
{
    return !take_if_free(word) &&
           watch_and_take(word, true, NO_DEADLINE, "a lock of the C library") == EOWNERDEAD;
}

void support_unlock(uint32_t *word)
{
    recxl_sys_swap_lock(word, recxl_sys_self(), 0, sizeof *word);
}

static uint32_t name_of(const struct thread_record *record)
{
    return (uint32_t)(((uintptr_t)record - HEAP_START) / LINE) + 1;
}

static struct thread_record *record_named(uint32_t name)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return (struct thread_record *)(HEAP_START + (uintptr_t)(name - 1) * LINE);
}

static void leave_queue(union queued_lock *lock, const struct thread_record *self)
{
    uint32_t name =
        __sync_val_compare_and_swap(&lock->newest_waiter, name_of(self), self->next_locker);
    while (name != 0 && name != name_of(self)) {
        struct thread_record *record = record_named(name);
        name = record->next_locker;
        if (name == name_of(self)) {
            record->next_locker = self->next_locker;
        }
    }
}

/* False if a recovery came first. */
static bool await_call(const struct thread_record *self, uint32_t epoch, const char *what)
{
    while (LOAD(self->is_called) == 0 && recxl_sys_epoch() == epoch) {
        recxl_sys_wait(&self->is_called, 0, NO_DEADLINE, what);
    }
    return LOAD(self->is_called) != 0;
}

int queued_acquire(union queued_lock *lock, bool is_robust, uint64_t deadline_ps)
{
    const char *what = is_robust ? "a mutex" : "a mutex that is not robust";
    struct thread_record *self = support_self;
    while (deadline_ps == NO_DEADLINE) {
        uint32_t epoch = recxl_sys_epoch();
        union queued_lock seen = {LOAD(lock->both)};
        union queued_lock queued = {.owner = seen.owner, .newest_waiter = name_of(self)};
        if (seen.owner == 0) {
            if (take_if_free(&lock->owner)) {
                return 0;
            }
            continue;
        }
        if (recxl_sys_died(seen.owner)) {
            break;
        }
        self->is_called = 0;
        self->next_locker = seen.newest_waiter;
        if (!__sync_bool_compare_and_swap(&lock->both, seen.both, queued.both)) {
            continue;
        }
        if (!await_call(self, epoch, what)) {
            int outcome = watch_and_take(&lock->owner, is_robust, NO_DEADLINE, what);
            leave_queue(lock, self);
            return outcome;
        }
        for (uint32_t caller = self->is_called;
             LOAD(lock->owner) == caller && !recxl_sys_died(caller);) {
            recxl_sys_wait(&lock->owner, caller, NO_DEADLINE, what);
        }
    }
    return watch_and_take(&lock->owner, is_robust, deadline_ps, what);
}

void queued_release(union queued_lock *lock, uint32_t owner)
{
    union queued_lock seen = {recxl_sys_swap_lock(lock, owner, 0, sizeof *lock)};
    for (uint64_t guess = owner; seen.both != guess && seen.owner != 0;) {
        guess = seen.both;
        if (seen.newest_waiter == 0) {
            seen.both = recxl_sys_swap_lock(lock, guess, 0, sizeof *lock);
            continue;
        }
        struct thread_record *waiter = record_named(seen.newest_waiter);
        union queued_lock rest = {.owner = seen.owner, .newest_waiter = waiter->next_locker};
        seen.both = __sync_val_compare_and_swap(&lock->both, guess, rest.both);
        if (seen.both == guess && recxl_sys_died(waiter->handle)) {
            seen = rest;
        } else if (seen.both == guess) {
            STORE(waiter->is_called, seen.owner);
            recxl_sys_swap_lock(&lock->owner, seen.owner, 0, sizeof lock->owner);
        }
    }
}

int pthread_spin_init(pthread_spinlock_t *lock, int is_shared)
{
    (void)is_shared;
    *lock = 0;
    ideal_init((void *)lock, 0);
    return 0;
}

int pthread_spin_lock(pthread_spinlock_t *lock)
{
    if (recxl_sys_is_ideal()) {
        return ideal((void *)lock, SYNC_LOCK, SYNC_KIND_KNOWN, NO_DEADLINE, "a spin lock").outcome;
    }
    return take_if_free((uint32_t *)lock)
               ? 0
               : watch_and_take((uint32_t *)lock, false, NO_DEADLINE, "a spin lock");
}

int pthread_spin_trylock(pthread_spinlock_t *lock)
{
    if (recxl_sys_is_ideal()) {
        return ideal((void *)lock, SYNC_LOCK, SYNC_KIND_KNOWN, 0, "a spin lock").outcome ? EBUSY
                                                                                         : 0;
    }
    return watch_and_take((uint32_t *)lock, false, 0, "a spin lock") == 0 ? 0 : EBUSY;
}

int pthread_spin_unlock(pthread_spinlock_t *lock)
{
    if (recxl_sys_is_ideal()) {
        return ideal_do((void *)lock, SYNC_UNLOCK, SYNC_KIND_KNOWN).outcome;
    }
    recxl_sys_swap_lock((void *)lock, (uint32_t)*lock, 0, sizeof *lock);
    return 0;
}
