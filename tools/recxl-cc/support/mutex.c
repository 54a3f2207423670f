/* pthread mutexes of every type. */
#include "tools/recxl-cc/support/ideal.h"
#include "tools/recxl-cc/support/locks.h"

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
    uint32_t word;
    int ceiling;    /* only kept; 0 without PTHREAD_PRIO_PROTECT */
    uint32_t depth; /* beyond the first */
    uint32_t health;
    uint32_t kind;
    struct mutex *next_held; /* of the owner's robust ones */
};

_Static_assert(sizeof(struct mutex) <= sizeof(pthread_mutex_t) &&
                   offsetof(struct mutex, kind) == offsetof(pthread_mutex_t, __data.__kind),
               "it lives in a pthread_mutex_t");

int get_type(NOT_KEPT const pthread_mutexattr_t *attributes,
             NOT_KEPT int *type) __asm__("pthread_mutexattr_gettype");
int get_robustness(NOT_KEPT const pthread_mutexattr_t *attributes,
                   NOT_KEPT int *robustness) __asm__("pthread_mutexattr_getrobust");
int get_protocol(NOT_KEPT const pthread_mutexattr_t *attributes,
                 NOT_KEPT int *protocol) __asm__("pthread_mutexattr_getprotocol");
int get_ceiling(NOT_KEPT const pthread_mutexattr_t *attributes,
                NOT_KEPT int *ceiling) __asm__("pthread_mutexattr_getprioceiling");

static __thread struct mutex *robust_held;

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    int type = PTHREAD_MUTEX_DEFAULT;
    int robustness = PTHREAD_MUTEX_STALLED;
    int ceiling = 0;
    if (attributes != NULL) {
        pthread_mutexattr_t copy = *attributes;
        get_type(&copy, &type);
        get_robustness(&copy, &robustness);
        int protocol = PTHREAD_PRIO_NONE;
        get_protocol(&copy, &protocol);
        if (protocol == PTHREAD_PRIO_PROTECT) {
            support_ignore_priority();
            get_ceiling(&copy, &ceiling);
        }
    }
    *(struct mutex *)mutex =
        (struct mutex){.ceiling = ceiling,
                       .kind = (uint32_t)type | (robustness == PTHREAD_MUTEX_ROBUST ? ROBUST : 0)};
    ideal_init(mutex, 0);
    return 0;
}

int pthread_mutex_getprioceiling(const pthread_mutex_t *mutex, int *ceiling)
{
    *ceiling = ((const struct mutex *)mutex)->ceiling;
    return *ceiling != 0 ? 0 : EINVAL;
}

int pthread_mutex_setprioceiling(pthread_mutex_t *mutex, int ceiling, int *old)
{
    if (pthread_mutex_getprioceiling(mutex, old) != 0 || ceiling < 1 || ceiling > TOP_PRIORITY) {
        return EINVAL;
    }
    ((struct mutex *)mutex)->ceiling = ceiling;
    return 0;
}

static const char *name_of_kind(uint32_t kind)
{
    return kind & ROBUST ? "a mutex" : "a mutex that is not robust";
}

/* The mutex's memory is read only if the answer depends on its kind. */
static int ask_ideal(const struct mutex *mutex, enum sync_op op, uint64_t deadline_ps)
{
    int outcome = ideal(mutex, op, 0, deadline_ps, "a mutex").outcome;
    if (outcome != SYNC_NEEDS_KIND) {
        return outcome;
    }
    uint32_t kind = mutex->kind;
    unsigned flags = SYNC_KIND_KNOWN | (kind & ROBUST ? SYNC_ROBUST : 0) |
                     ((kind & TYPE_BITS) == PTHREAD_MUTEX_RECURSIVE ? SYNC_RECURSIVE : 0) |
                     ((kind & TYPE_BITS) == PTHREAD_MUTEX_ERRORCHECK ? SYNC_CHECKS_OWNER : 0);
    return ideal(mutex, op, flags, deadline_ps, name_of_kind(kind)).outcome;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    if (recxl_sys_is_ideal()) {
        return ideal(mutex, SYNC_DESTROY_LOCK, 0, 0, "a mutex").outcome != 0 ? EBUSY : 0;
    }
    uint32_t owner = lock_owner(LOAD(((struct mutex *)mutex)->word));
    return owner != 0 && !recxl_sys_died(owner) ? EBUSY : 0;
}

static int take_robust(struct mutex *mutex, bool owner_died)
{
    if (mutex->health == UNRECOVERABLE) {
        lock_release(&mutex->word);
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

OWN_FRAME static int lock(struct mutex *mutex, uint64_t deadline_ps)
{
    COUNT_TIME_AS(lock);
    if (recxl_sys_is_ideal()) {
        return ask_ideal(mutex, SYNC_LOCK, deadline_ps);
    }
    struct claim claim = {&mutex->word, CLAIM_MUTEX, true, deadline_ps, "a mutex"};
    int outcome = lock_acquire(&claim);
    uint32_t kind = mutex->kind;
    if (outcome == EDEADLK && (kind & TYPE_BITS) == PTHREAD_MUTEX_RECURSIVE) {
        mutex->depth++;
        return 0;
    }
    if (outcome == EDEADLK && (kind & TYPE_BITS) == PTHREAD_MUTEX_ERRORCHECK) {
        return deadline_ps == 0 ? ETIMEDOUT : EDEADLK;
    }
    if (outcome == EDEADLK || outcome == ESRCH) {
        claim = (struct claim){&mutex->word, kind & ROBUST ? CLAIM_ROBUST_OWNER : CLAIM_OWNER,
                               false, deadline_ps, name_of_kind(kind)};
        outcome = lock_acquire(&claim);
    }
    return (kind & ROBUST) && outcome != ETIMEDOUT ? take_robust(mutex, outcome == EOWNERDEAD)
                                                   : outcome;
}

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    recxl_sys_probe();
    return lock((struct mutex *)mutex, UNTIL_INTERRUPTED);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    recxl_sys_probe();
    return support_busy_if_late(lock((struct mutex *)mutex, 0));
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
                            const struct timespec *deadline)
{
    return support_is_bad_deadline(clock, deadline)
               ? EINVAL
               : lock((struct mutex *)mutex, support_deadline(deadline));
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, deadline);
}

static void release_robust(struct mutex *mutex, enum health if_healthy)
{
    struct mutex **link = &robust_held;
    while (*link != NULL && *link != mutex) {
        link = &(*link)->next_held;
    }
    if (*link != NULL) {
        *link = mutex->next_held;
    }
    if (mutex->health != HEALTHY || if_healthy != HEALTHY) {
        mutex->health = if_healthy == HEALTHY ? UNRECOVERABLE : ABANDONED;
    }
    lock_release(&mutex->word);
}

/* As with glibc, any thread can unlock a plain mutex. */
int pthread_mutex_unlock(pthread_mutex_t *opaque)
{
    COUNT_TIME_AS(lock);
    struct mutex *mutex = (struct mutex *)opaque;
    if (recxl_sys_is_ideal()) {
        return ask_ideal(mutex, SYNC_UNLOCK, NO_DEADLINE);
    }
    uint32_t kind = mutex->kind;
    bool is_plain = kind == PTHREAD_MUTEX_NORMAL || kind == PTHREAD_MUTEX_ADAPTIVE_NP;
    if (!is_plain && lock_owner(LOAD(mutex->word)) != recxl_sys_self()) {
        return EPERM;
    }
    if (!is_plain && mutex->depth > 0) {
        mutex->depth--;
    } else if (kind & ROBUST) {
        release_robust(mutex, HEALTHY);
    } else {
        lock_release(&mutex->word);
    }
    return 0;
}

int pthread_mutex_consistent(pthread_mutex_t *opaque)
{
    struct mutex *mutex = (struct mutex *)opaque;
    if (recxl_sys_is_ideal()) {
        return ideal_do(mutex, SYNC_MAKE_CONSISTENT, 0).outcome;
    }
    if (mutex->health != REPAIRING || lock_owner(LOAD(mutex->word)) != recxl_sys_self()) {
        return EINVAL;
    }
    mutex->health = HEALTHY;
    return 0;
}

void support_release_robust_mutexes(void)
{
    if (recxl_sys_is_ideal()) {
        ideal_do(NULL, SYNC_THREAD_END, 0);
    }
    while (robust_held != NULL) {
        release_robust(robust_held, ABANDONED);
    }
}
