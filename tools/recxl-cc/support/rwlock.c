/* Read-write locks. Readers go first, as with glibc's default. */
#include "tools/recxl-cc/support/ideal.h"

/* The word is the number of readers, or this bit and the writer's handle. */
#define WRITER (UINT32_C(1) << 31)

static uint32_t *word_of(pthread_rwlock_t *lock)
{
    return (uint32_t *)lock;
}

static int take(pthread_rwlock_t *lock, bool writes, uint64_t deadline_ps, int late)
{
    if (recxl_sys_is_ideal()) {
        int outcome = ideal(lock, writes ? SYNC_LOCK : SYNC_READ_LOCK,
                            SYNC_KIND_KNOWN | SYNC_CHECKS_OWNER | SYNC_OVERTAKES, deadline_ps,
                            "a read-write lock")
                          .outcome;
        return outcome == ETIMEDOUT ? late : outcome;
    }
    uint32_t *word = word_of(lock);
    uint32_t mine = WRITER | recxl_sys_self();
    for (;;) {
        uint32_t seen = LOAD(*word);
        if (writes ? seen == 0 : seen < WRITER) {
            if (__sync_bool_compare_and_swap(word, seen, writes ? mine : seen + 1)) {
                return 0;
            }
        } else if (seen == mine && deadline_ps != 0) {
            return EDEADLK;
        } else if (seen > WRITER && recxl_sys_died(seen - WRITER) && LOAD(*word) == seen) {
            recxl_sys_give_up("a read-write lock", word, seen - WRITER);
        } else if (deadline_ps == 0 ||
                   !recxl_sys_wait(word, seen, deadline_ps, "a read-write lock")) {
            return late;
        }
    }
}

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes)
{
    (void)attributes;
    *word_of(lock) = 0;
    ideal_init(lock, 0);
    return 0;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return take(lock, false, NO_DEADLINE, 0);
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return take(lock, true, NO_DEADLINE, 0);
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    return take(lock, false, 0, EBUSY);
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    return take(lock, true, 0, EBUSY);
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return take(lock, false, support_picoseconds(deadline), ETIMEDOUT);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return take(lock, true, support_picoseconds(deadline), ETIMEDOUT);
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock,
                               const struct timespec *deadline)
{
    (void)clock;
    return pthread_rwlock_timedrdlock(lock, deadline);
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock,
                               const struct timespec *deadline)
{
    (void)clock;
    return pthread_rwlock_timedwrlock(lock, deadline);
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    if (recxl_sys_is_ideal()) {
        return ideal_do(lock, SYNC_UNLOCK, SYNC_KIND_KNOWN).outcome;
    }
    uint32_t seen = LOAD(*word_of(lock));
    __sync_fetch_and_sub(word_of(lock), seen >= WRITER ? seen : 1);
    return 0;
}
