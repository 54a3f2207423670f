/* Spin locks. Their waiters queue and sleep as a mutex's do, since spinning is unfair. */
#include "tools/recxl-cc/support/ideal.h"
#include "tools/recxl-cc/support/locks.h"

int pthread_spin_init(pthread_spinlock_t *lock, int is_shared)
{
    (void)is_shared;
    *lock = 0;
    ideal_init((void *)lock, 0);
    return 0;
}

OWN_FRAME int support_spin_lock(uint32_t *word, uint64_t deadline_ps, const char *what)
{
    COUNT_TIME_AS(lock);
    struct claim claim = {word, CLAIM_OWNER, false, deadline_ps, what};
    return recxl_sys_is_ideal()
               ? ideal(word, SYNC_LOCK, SYNC_KIND_KNOWN, deadline_ps, claim.what).outcome
               : lock_acquire(&claim);
}

int pthread_spin_lock(pthread_spinlock_t *lock)
{
    recxl_sys_probe();
    return support_spin_lock((uint32_t *)lock, UNTIL_INTERRUPTED, "a spin lock");
}

int pthread_spin_trylock(pthread_spinlock_t *lock)
{
    recxl_sys_probe();
    return support_busy_if_late(support_spin_lock((uint32_t *)lock, 0, "a spin lock"));
}

int pthread_spin_unlock(pthread_spinlock_t *lock)
{
    COUNT_TIME_AS(lock);
    if (recxl_sys_is_ideal()) {
        return ideal_do((void *)lock, SYNC_UNLOCK, SYNC_KIND_KNOWN).outcome;
    }
    lock_release((uint32_t *)lock);
    return 0;
}
