/* POSIX semaphores. */
#include <limits.h>
#include <semaphore.h>

#include "tools/recxl-cc/support/ideal.h"
#include "tools/recxl-cc/support/locks.h"
#include "tools/recxl-cc/support/signals.h"

static uint32_t *word_of(sem_t *semaphore)
{
    return (uint32_t *)semaphore;
}

int sem_init(sem_t *semaphore, int is_shared, unsigned value)
{
    (void)is_shared;
    if (value > SEM_VALUE_MAX) {
        return support_fail(EINVAL);
    }
    *word_of(semaphore) = value;
    ideal_init(semaphore, value);
    return 0;
}

OWN_FRAME static int take(sem_t *semaphore, uint64_t deadline_ps, int late)
{
    COUNT_TIME_AS(lock);
    struct claim claim = {word_of(semaphore), CLAIM_UNIT, false, deadline_ps, "a semaphore"};
    const unsigned *handled =
        deadline_ps == UNTIL_INTERRUPTED ? &signals_not_restarted : &signals_handled;
    for (unsigned before = *handled; *handled == before;) {
        if (deadline_ps != 0) {
            pthread_testcancel();
            before = *handled;
        }
        int outcome = recxl_sys_is_ideal()
                          ? ideal(semaphore, SYNC_SEM_WAIT, 0, deadline_ps, claim.what).outcome
                          : lock_acquire(&claim);
        if (!support_ended_early(outcome, deadline_ps)) {
            return outcome == 0 ? 0 : support_fail(late);
        }
    }
    return support_fail(EINTR);
}

int sem_wait(sem_t *semaphore)
{
    return take(semaphore, UNTIL_INTERRUPTED, 0);
}

int sem_trywait(sem_t *semaphore)
{
    recxl_sys_probe();
    return take(semaphore, 0, EAGAIN);
}

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline)
{
    return support_is_bad_deadline(clock, deadline)
               ? support_fail(EINVAL)
               : take(semaphore, support_deadline(deadline), ETIMEDOUT);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *deadline)
{
    return sem_clockwait(semaphore, CLOCK_REALTIME, deadline);
}

int sem_post(sem_t *semaphore)
{
    COUNT_TIME_AS(lock);
    if (recxl_sys_is_ideal()) {
        return ideal_do(semaphore, SYNC_SEM_POST, 0).outcome == 0 ? 0 : support_fail(EOVERFLOW);
    }
    if ((__sync_fetch_and_add(word_of(semaphore), 1) & ~LOCK_QUEUED) != SEM_VALUE_MAX) {
        return 0;
    }
    __sync_fetch_and_sub(word_of(semaphore), 1);
    return support_fail(EOVERFLOW);
}

int sem_getvalue(sem_t *semaphore, int *value)
{
    recxl_sys_probe();
    *value = (int)(recxl_sys_is_ideal() ? ideal_do(semaphore, SYNC_SEM_VALUE, 0).value
                                        : LOAD(*word_of(semaphore)) & ~LOCK_QUEUED);
    return 0;
}
