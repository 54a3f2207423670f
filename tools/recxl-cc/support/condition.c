/*
 * Condition variables. Waiters queue in order, each in its own record, so a signal wakes exactly
 * one, never a dead one, and nothing else wakes any. The queue changes by single stores, and its
 * tail is only a hint after a death.
 */
#include <string.h>

#include "tools/recxl-cc/support/ideal.h"

/* A record's `signal` is one of these, or the handle of the thread that is about to wake it. */
#define WAITING UINT32_C(0)
#define WOKEN UINT32_MAX
#define LEAVING (UINT32_MAX - 1)

struct condition {
    uint32_t lock;
    uint32_t changes; /* by waiters that leave, for whoever waits to destroy it */
    struct thread_record *first;
    struct thread_record *last;
};

_Static_assert(sizeof(struct condition) <= sizeof(pthread_cond_t), "it lives in a pthread_cond_t");

static void lock_queue(struct condition *condition)
{
    if (support_lock(&condition->lock)) {
        condition->last = NULL;
        for (struct thread_record *at = condition->first; at != NULL; at = at->next_waiter) {
            condition->last = at;
        }
    }
}

static void unlink_after(struct condition *condition, struct thread_record *before,
                         struct thread_record *next)
{
    STORE(*(before != NULL ? &before->next_waiter : &condition->first), next);
    if (next == NULL) {
        condition->last = before;
    }
}

static void enqueue(struct condition *condition, struct thread_record *self)
{
    if (recxl_sys_is_ideal()) {
        ideal_do(condition, SYNC_COND_ENTER, 0);
        return;
    }
    self->signal = WAITING;
    self->next_waiter = NULL;
    lock_queue(condition);
    STORE(*(condition->first != NULL ? &condition->last->next_waiter : &condition->first), self);
    condition->last = self;
    support_unlock(&condition->lock);
}

static void leave(struct condition *condition, struct thread_record *self)
{
    lock_queue(condition);
    for (struct thread_record *before = NULL, *at = condition->first; at != NULL;
         before = at, at = at->next_waiter) {
        if (at == self) {
            unlink_after(condition, before, at->next_waiter);
            break;
        }
    }
    condition->changes++;
    support_unlock(&condition->lock);
}

static int await_signal(struct condition *condition, struct thread_record *self,
                        uint64_t deadline_ps)
{
    if (recxl_sys_is_ideal()) {
        return ideal(condition, SYNC_COND_AWAIT, 0, deadline_ps, "a condition variable").outcome;
    }
    for (uint32_t signal; (signal = LOAD(self->signal)) != WOKEN;) {
        if (signal != WAITING && recxl_sys_died(signal) && LOAD(self->signal) == signal) {
            leave(condition, self);
            break;
        }
        if (!recxl_sys_wait(&self->signal, signal, signal == WAITING ? deadline_ps : NO_DEADLINE,
                            "a condition variable") &&
            __sync_bool_compare_and_swap(&self->signal, WAITING, LEAVING)) {
            leave(condition, self);
            return ETIMEDOUT;
        }
    }
    return 0;
}

static int wait_until(pthread_cond_t *opaque, pthread_mutex_t *mutex, uint64_t deadline_ps)
{
    struct condition *condition = (struct condition *)opaque;
    enqueue(condition, support_self);
    int outcome = pthread_mutex_unlock(mutex);
    if (outcome != 0) {
        await_signal(condition, support_self, 0);
        return outcome;
    }
    outcome = await_signal(condition, support_self, deadline_ps);
    int relocked = pthread_mutex_lock(mutex);
    return relocked != 0 ? relocked : outcome;
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return wait_until(condition, mutex, NO_DEADLINE);
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *deadline)
{
    return support_is_bad_time(deadline)
               ? EINVAL
               : wait_until(condition, mutex, support_picoseconds(deadline));
}

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
                           const struct timespec *deadline)
{
    (void)clock;
    return pthread_cond_timedwait(condition, mutex, deadline);
}

/* Drops the dead on its way. A waiter may reuse its record once woken. */
static void wake(struct condition *condition, size_t count)
{
    if (recxl_sys_is_ideal()) {
        ideal_do(condition, count == 1 ? SYNC_COND_SIGNAL : SYNC_COND_BROADCAST, 0);
        return;
    }
    if (LOAD(condition->first) == NULL) {
        return;
    }
    lock_queue(condition);
    struct thread_record *before = NULL;
    for (struct thread_record *next, *at = condition->first; at != NULL && count > 0; at = next) {
        bool is_claimed = __sync_bool_compare_and_swap(&at->signal, WAITING, recxl_sys_self());
        bool is_dead = recxl_sys_died(at->handle);
        next = at->next_waiter;
        if (is_claimed || is_dead) {
            unlink_after(condition, before, next);
            STORE(at->signal, WOKEN);
            count -= !is_dead;
        } else {
            before = at;
        }
    }
    support_unlock(&condition->lock);
}

int pthread_cond_signal(pthread_cond_t *condition)
{
    wake((struct condition *)condition, 1);
    return 0;
}

int pthread_cond_broadcast(pthread_cond_t *condition)
{
    wake((struct condition *)condition, SIZE_MAX);
    return 0;
}

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    (void)attributes;
    *(struct condition *)condition = (struct condition){0};
    return 0;
}

/* Waiters that have timed out, and the thread that woke the caller, may not be done with it yet. */
int pthread_cond_destroy(pthread_cond_t *opaque)
{
    if (recxl_sys_is_ideal()) {
        return 0;
    }
    struct condition *condition = (struct condition *)opaque;
    for (;;) {
        bool is_in_use = false;
        lock_queue(condition);
        uint32_t changes = condition->changes;
        for (struct thread_record *at = condition->first; at != NULL; at = at->next_waiter) {
            is_in_use |= at->signal != WAITING && !recxl_sys_died(at->handle);
        }
        support_unlock(&condition->lock);
        if (!is_in_use) {
            return 0;
        }
        recxl_sys_wait(&condition->changes, changes, NO_DEADLINE,
                       "waiters to leave a condition variable");
    }
}
