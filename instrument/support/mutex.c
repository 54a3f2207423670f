/*
 * Mutexes and spin locks. The lock word is the owner's handle, and taking or freeing it is one
 * atomic, so a death at any instruction leaves it free or in the dead thread's name.
 */
#include <string.h>

#include "instrument/support/support.h"

enum {
    TYPE_BITS = 3,
    ROBUST = 1 << 4,
};

/* The state of what a robust mutex guards. */
enum health {
    HEALTHY,
    ABANDONED, /* the owner ended while it held the mutex, and nobody has been told */
    REPAIRING,
    UNRECOVERABLE,
};

/* `kind` is where glibc's static initializers put the type. */
struct mutex {
    uint32_t owner;
    uint32_t depth; /* beyond the first */
    uint32_t health;
    uint32_t unused;
    uint32_t kind;
    struct mutex *next_held; /* of the owner's robust ones */
};

_Static_assert(sizeof(struct mutex) <= sizeof(pthread_mutex_t) &&
                   offsetof(struct mutex, kind) == offsetof(pthread_mutex_t, __data.__kind),
               "it lives in a pthread_mutex_t");

static __thread struct mutex *robust_held;

/* Returns 0, EOWNERDEAD with the lock taken, or ETIMEDOUT. Only a robust one outlives its owner. */
static int acquire(uint32_t *word, uint32_t seen, bool is_robust, uint64_t deadline_ps,
                   const char *what)
{
    for (uint32_t self = recxl_sys_self();;) {
        if (seen != 0 && !recxl_sys_died(seen)) {
            if (deadline_ps == 0 || !recxl_sys_wait(word, seen, deadline_ps, what)) {
                return ETIMEDOUT;
            }
            seen = LOAD(*word);
        } else if (seen != 0 && !is_robust) {
            /* Its last stores are back only now, and one of them may have freed the lock. */
            if (LOAD(*word) == seen) {
                recxl_sys_give_up(what, word, seen);
            }
            seen = LOAD(*word);
        } else {
            uint32_t expected = seen;
            seen = recxl_sys_swap_lock(word, expected, self);
            if (seen == expected) {
                return seen != 0 ? EOWNERDEAD : 0;
            }
        }
    }
}

bool support_lock(uint32_t *word)
{
    return acquire(word, 0, true, NO_DEADLINE, "a lock of the C library") == EOWNERDEAD;
}

void support_unlock(uint32_t *word)
{
    recxl_sys_swap_lock(word, recxl_sys_self(), 0);
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    int type = PTHREAD_MUTEX_DEFAULT;
    int robustness = PTHREAD_MUTEX_STALLED;
    if (attributes != NULL) {
        pthread_mutexattr_t copy = *attributes;
        pthread_mutexattr_gettype(&copy, &type);
        pthread_mutexattr_getrobust(&copy, &robustness);
    }
    *(struct mutex *)mutex =
        (struct mutex){.kind = (uint32_t)type | (robustness == PTHREAD_MUTEX_ROBUST ? ROBUST : 0)};
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    uint32_t owner = LOAD(((struct mutex *)mutex)->owner);
    return owner != 0 && !recxl_sys_died(owner) ? EBUSY : 0;
}

static int take_robust(struct mutex *mutex, bool owner_died)
{
    if (mutex->health == UNRECOVERABLE) {
        support_unlock(&mutex->owner);
        return ENOTRECOVERABLE;
    }
    mutex->next_held = robust_held;
    robust_held = mutex;
    if (!owner_died && mutex->health == HEALTHY) {
        return 0;
    }
    mutex->depth = 0;
    mutex->health = REPAIRING;
    return EOWNERDEAD;
}

static int lock(struct mutex *mutex, uint64_t deadline_ps)
{
    uint32_t seen = recxl_sys_swap_lock(&mutex->owner, 0, recxl_sys_self());
    uint32_t kind = mutex->kind;
    if (seen == recxl_sys_self() && (kind & TYPE_BITS) == PTHREAD_MUTEX_RECURSIVE) {
        mutex->depth++;
        return 0;
    }
    if (seen == recxl_sys_self() && (kind & TYPE_BITS) == PTHREAD_MUTEX_ERRORCHECK) {
        return deadline_ps == 0 ? ETIMEDOUT : EDEADLK;
    }
    int outcome = seen == 0 ? 0
                            : acquire(&mutex->owner, seen, kind & ROBUST, deadline_ps,
                                      kind & ROBUST ? "a mutex" : "a mutex that is not robust");
    return (kind & ROBUST) && outcome != ETIMEDOUT ? take_robust(mutex, outcome == EOWNERDEAD)
                                                   : outcome;
}

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return lock((struct mutex *)mutex, NO_DEADLINE);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    int outcome = lock((struct mutex *)mutex, 0);
    return outcome == ETIMEDOUT ? EBUSY : outcome;
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return support_is_bad_time(deadline)
               ? EINVAL
               : lock((struct mutex *)mutex, support_picoseconds(deadline));
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
                            const struct timespec *deadline)
{
    (void)clock;
    return pthread_mutex_timedlock(mutex, deadline);
}

static void release_robust(struct mutex *mutex, enum health if_healthy)
{
    struct mutex **place = &robust_held;
    while (*place != NULL && *place != mutex) {
        place = &(*place)->next_held;
    }
    if (*place != NULL) {
        *place = mutex->next_held;
    }
    if (mutex->health != HEALTHY || if_healthy != HEALTHY) {
        mutex->health = if_healthy == HEALTHY ? UNRECOVERABLE : ABANDONED;
    }
    support_unlock(&mutex->owner);
}

/* As with glibc, any thread can unlock a plain mutex. */
int pthread_mutex_unlock(pthread_mutex_t *opaque)
{
    struct mutex *mutex = (struct mutex *)opaque;
    uint32_t kind = mutex->kind;
    uint32_t self = recxl_sys_self();
    if (kind == PTHREAD_MUTEX_NORMAL || kind == PTHREAD_MUTEX_ADAPTIVE_NP) {
        if (recxl_sys_swap_lock(&mutex->owner, self, 0) != self) {
            __atomic_store_n(&mutex->owner, 0, __ATOMIC_SEQ_CST);
        }
    } else if (LOAD(mutex->owner) != self) {
        return EPERM;
    } else if (mutex->depth > 0) {
        mutex->depth--;
    } else if (kind & ROBUST) {
        release_robust(mutex, HEALTHY);
    } else {
        support_unlock(&mutex->owner);
    }
    return 0;
}

int pthread_mutex_consistent(pthread_mutex_t *opaque)
{
    struct mutex *mutex = (struct mutex *)opaque;
    if (mutex->health != REPAIRING || LOAD(mutex->owner) != recxl_sys_self()) {
        return EINVAL;
    }
    mutex->health = HEALTHY;
    return 0;
}

void support_release_robust_mutexes(void)
{
    while (robust_held != NULL) {
        release_robust(robust_held, ABANDONED);
    }
}

int pthread_spin_init(pthread_spinlock_t *lock, int is_shared)
{
    (void)is_shared;
    *lock = 0;
    return 0;
}

int pthread_spin_lock(pthread_spinlock_t *lock)
{
    return acquire((uint32_t *)lock, 0, false, NO_DEADLINE, "a spin lock");
}

int pthread_spin_trylock(pthread_spinlock_t *lock)
{
    return acquire((uint32_t *)lock, 0, false, 0, "a spin lock") == 0 ? 0 : EBUSY;
}

int pthread_spin_unlock(pthread_spinlock_t *lock)
{
    recxl_sys_swap_lock((void *)lock, (uint32_t)*lock, 0);
    return 0;
}
