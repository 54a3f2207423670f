/* Once, and the futex calls that libstdc++ makes itself. */
#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tools/recxl-cc/support/once.h"

LIBC(long, syscall, (long number, ...));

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
            deadline_ps = UNTIL_INTERRUPTED;
        }
        if (LOAD(*word) != value) {
            return support_fail(EAGAIN);
        }
        return recxl_sys_wait(word, value, deadline_ps, "a futex") ||
                       support_ended_early(ETIMEDOUT, deadline_ps)
                   ? 0
                   : support_fail(ETIMEDOUT);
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
