/*
 * Read-write locks. A reader queues behind a writer that waits, so that writers do not starve. But
 * glibc's default kind lets readers go first, and a program may count on that. So with that kind a
 * reader does overtake if it only tries, holds a read lock already, or has waited for PATIENCE_PS.
 */
#include "tools/recxl-cc/support/ideal.h"
#include "tools/recxl-cc/support/locks.h"

#define PATIENCE_PS UINT64_C(10000000000) /* 10 ms */

int get_kind(NOT_KEPT const pthread_rwlockattr_t *attributes,
             NOT_KEPT int *kind) __asm__("pthread_rwlockattr_getkind_np");

static __thread unsigned reads_held;

static uint32_t *word_of(pthread_rwlock_t *lock)
{
    return (uint32_t *)lock;
}

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes)
{
    int kind = PTHREAD_RWLOCK_DEFAULT_NP;
    if (attributes != NULL) {
        pthread_rwlockattr_t copy = *attributes;
        get_kind(&copy, &kind);
    }
    *word_of(lock) = 0;
    lock->__data.__flags = (unsigned)kind; /* where glibc's static initializers put it */
    ideal_init(lock, 0);
    return 0;
}

static int take(pthread_rwlock_t *lock, enum claim_kind kind, uint64_t deadline_ps)
{
    struct claim claim = {word_of(lock), kind, true, deadline_ps, "a read-write lock"};
    if (recxl_sys_is_ideal()) {
        unsigned overtakes = kind == CLAIM_OVERTAKING_READER ? SYNC_OVERTAKES : 0;
        return ideal(lock, kind == CLAIM_OWNER ? SYNC_LOCK : SYNC_READ_LOCK,
                     SYNC_KIND_KNOWN | SYNC_CHECKS_OWNER | overtakes, deadline_ps, claim.what)
            .outcome;
    }
    int outcome = lock_acquire(&claim);
    return outcome == EDEADLK && deadline_ps == 0 ? ETIMEDOUT : outcome;
}

static int read_behind_writer(pthread_rwlock_t *lock, uint64_t deadline_ps)
{
    int outcome = ETIMEDOUT;
    if (deadline_ps != 0 && reads_held == 0) {
        uint64_t limit_ps = recxl_sys_now_ps() + PATIENCE_PS;
        outcome = take(lock, CLAIM_READER, limit_ps < deadline_ps ? limit_ps : deadline_ps);
    }
    if (outcome == ETIMEDOUT &&
        lock->__data.__flags != PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP) {
        outcome = take(lock, CLAIM_OVERTAKING_READER, 0);
    }
    return outcome == ETIMEDOUT && deadline_ps != 0 ? take(lock, CLAIM_READER, deadline_ps)
                                                    : outcome;
}

OWN_FRAME static int read_lock(pthread_rwlock_t *lock, uint64_t deadline_ps)
{
    COUNT_TIME_AS(lock);
    int outcome = take(lock, deadline_ps == 0 ? CLAIM_READER : CLAIM_READER_IF_QUIET, 0);
    outcome = outcome == ETIMEDOUT ? read_behind_writer(lock, deadline_ps) : outcome;
    reads_held += outcome == 0;
    return outcome;
}

OWN_FRAME static int write_lock(pthread_rwlock_t *lock, uint64_t deadline_ps)
{
    COUNT_TIME_AS(lock);
    return take(lock, CLAIM_OWNER, deadline_ps);
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    recxl_sys_probe();
    return read_lock(lock, UNTIL_INTERRUPTED);
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    recxl_sys_probe();
    return write_lock(lock, UNTIL_INTERRUPTED);
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    recxl_sys_probe();
    return support_busy_if_late(read_lock(lock, 0));
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    recxl_sys_probe();
    return support_busy_if_late(write_lock(lock, 0));
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock,
                               const struct timespec *deadline)
{
    return support_is_bad_deadline(clock, deadline) ? EINVAL
                                                    : read_lock(lock, support_deadline(deadline));
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock,
                               const struct timespec *deadline)
{
    return support_is_bad_deadline(clock, deadline) ? EINVAL
                                                    : write_lock(lock, support_deadline(deadline));
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return pthread_rwlock_clockrdlock(lock, CLOCK_REALTIME, deadline);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return pthread_rwlock_clockwrlock(lock, CLOCK_REALTIME, deadline);
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    COUNT_TIME_AS(lock);
    if (recxl_sys_is_ideal()) {
        reads_held -= ideal_do(lock, SYNC_UNLOCK, SYNC_KIND_KNOWN).value && reads_held > 0;
    } else {
        reads_held -= lock_release_either(word_of(lock)) && reads_held > 0;
    }
    return 0;
}
