/* Barriers, semaphores, once, and the futex calls that libstdc++ makes itself. */
#include <limits.h>
#include <linux/futex.h>
#include <semaphore.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tools/recxl-cc/support/ideal.h"
#include "tools/recxl-cc/support/once.h"

struct barrier {
    uint32_t threads;
    uint32_t arrived;
    uint32_t round;
    uint32_t leaving; /* how many have seen their round end, but for the last of each */
};

LIBC(long, syscall, (long number, ...));

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes,
                         unsigned threads)
{
    (void)attributes;
    *(struct barrier *)barrier = (struct barrier){.threads = threads};
    ideal_init(barrier, threads);
    return threads > 0 ? 0 : EINVAL;
}

/* Arrivals only ever count up, so that more threads than it is for may share a barrier. */
int pthread_barrier_wait(pthread_barrier_t *opaque)
{
    if (recxl_sys_is_ideal()) {
        struct sync_result result = ideal(opaque, SYNC_BARRIER_WAIT, 0, NO_DEADLINE, "a barrier");
        return result.outcome == 0 && result.value != 0 ? PTHREAD_BARRIER_SERIAL_THREAD
                                                        : result.outcome;
    }
    struct barrier *barrier = (struct barrier *)opaque;
    uint32_t ticket = __sync_fetch_and_add(&barrier->arrived, 1);
    uint32_t threads = barrier->threads;
    uint32_t round = ticket / threads;
    if (ticket == UINT32_MAX) {
        recxl_sys_refuse("one barrier more than 4,294,967,295 times");
    }
    if (ticket % threads == threads - 1) {
        __sync_fetch_and_add(&barrier->round, 1);
        return PTHREAD_BARRIER_SERIAL_THREAD;
    }
    for (uint32_t seen; (seen = LOAD(barrier->round)) <= round;) {
        recxl_sys_wait(&barrier->round, seen, NO_DEADLINE, "a barrier");
    }
    __sync_fetch_and_add(&barrier->leaving, 1);
    return 0;
}

/* Its memory may be reused afterwards, so the others must have left. A recovery ends the wait. */
int pthread_barrier_destroy(pthread_barrier_t *opaque)
{
    if (recxl_sys_is_ideal()) {
        return 0;
    }
    struct barrier *barrier = (struct barrier *)opaque;
    for (uint32_t seen; (seen = LOAD(barrier->leaving)) < barrier->round * (barrier->threads - 1) &&
                        recxl_sys_epoch() == 0;) {
        recxl_sys_wait(&barrier->leaving, seen, NO_DEADLINE, "threads to leave a barrier");
    }
    return 0;
}

int sem_init(sem_t *semaphore, int is_shared, unsigned value)
{
    (void)is_shared;
    *(uint32_t *)semaphore = value;
    ideal_init(semaphore, value);
    return value <= SEM_VALUE_MAX ? 0 : support_fail(EINVAL);
}

static int take(sem_t *semaphore, uint64_t deadline_ps, int late)
{
    if (recxl_sys_is_ideal()) {
        return ideal(semaphore, SYNC_SEM_WAIT, 0, deadline_ps, "a semaphore").outcome == 0
                   ? 0
                   : support_fail(late);
    }
    uint32_t *word = (uint32_t *)semaphore;
    for (;;) {
        uint32_t seen = LOAD(*word);
        if (seen > 0 && __sync_bool_compare_and_swap(word, seen, seen - 1)) {
            return 0;
        }
        if (seen == 0 &&
            (deadline_ps == 0 || !recxl_sys_wait(word, 0, deadline_ps, "a semaphore"))) {
            return support_fail(late);
        }
    }
}

int sem_wait(sem_t *semaphore)
{
    return take(semaphore, NO_DEADLINE, 0);
}

int sem_trywait(sem_t *semaphore)
{
    return take(semaphore, 0, EAGAIN);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *deadline)
{
    return take(semaphore, support_picoseconds(deadline), ETIMEDOUT);
}

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline)
{
    (void)clock;
    return sem_timedwait(semaphore, deadline);
}

int sem_post(sem_t *semaphore)
{
    if (recxl_sys_is_ideal()) {
        return ideal_do(semaphore, SYNC_SEM_POST, 0).outcome == 0 ? 0 : support_fail(EOVERFLOW);
    }
    __sync_fetch_and_add((uint32_t *)semaphore, 1);
    return 0;
}

int sem_getvalue(sem_t *semaphore, int *value)
{
    if (recxl_sys_is_ideal()) {
        *value = (int)ideal_do(semaphore, SYNC_SEM_VALUE, 0).value;
        return 0;
    }
    *value = (int)LOAD(*(uint32_t *)semaphore);
    return 0;
}

bool once_begin(uint32_t *word)
{
    for (uint32_t seen; (seen = LOAD(*word)) != ONCE_DONE;) {
        if (seen != 0 && !recxl_sys_died(seen)) {
            recxl_sys_wait(word, seen, NO_DEADLINE, "another thread's initialization");
        } else if (__sync_bool_compare_and_swap(word, seen, recxl_sys_self())) {
            return true;
        }
    }
    return false;
}

struct attempt {
    uint32_t *word;
    uint32_t outcome;
};

static void end_attempt(const struct attempt *attempt)
{
    STORE(*attempt->word, attempt->outcome);
}

/* If an exception leaves the function, the next caller tries again. */
int pthread_once(pthread_once_t *once, void (*function)(void))
{
    if (once_begin((uint32_t *)once)) {
        __attribute__((cleanup(end_attempt))) struct attempt attempt = {(uint32_t *)once, 0};
        function();
        attempt.outcome = ONCE_DONE;
    }
    return 0;
}

/* A waiter watches the word, so a wake has nothing left to do. */
static long futex(uint32_t *word, long operation, uint32_t value, const struct timespec *time)
{
    uint64_t deadline_ps = 0;
    switch (operation & FUTEX_CMD_MASK) {
    case FUTEX_WAKE:
    case FUTEX_WAKE_BITSET:
        return 0;
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
        if (__builtin_add_overflow(support_picoseconds(time),
                                   (operation & FUTEX_CMD_MASK) == FUTEX_WAIT ? recxl_sys_now_ps()
                                                                              : 0,
                                   &deadline_ps)) {
            deadline_ps = NO_DEADLINE;
        }
        if (LOAD(*word) != value) {
            return support_fail(EAGAIN);
        }
        return recxl_sys_wait(word, value, deadline_ps, "a futex") ? 0 : support_fail(ETIMEDOUT);
    default:
        recxl_sys_refuse("a futex operation other than wait and wake");
    }
}

long syscall(long number, ...)
{
    va_list args;
    va_start(args, number);
    void *first = va_arg(args, void *);
    long second = va_arg(args, long);
    long third = va_arg(args, long);
    void *fourth = va_arg(args, void *);
    va_end(args);
    switch (number) {
    case SYS_futex:
        return futex(first, second, (uint32_t)third, fourth);
    case SYS_gettid:
        return gettid();
    case SYS_sched_yield:
        return sched_yield();
    case SYS_getrandom:
        return libc_syscall(number, first, second, third);
    default:
        recxl_sys_refuse("syscall()");
    }
}
