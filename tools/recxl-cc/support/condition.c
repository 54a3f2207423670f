/*
 * Condition variables. Waiters queue in order, each in its own record, so a signal wakes exactly
 * one, never a dead one, and nothing else wakes any. They all watch the count of broadcasts too, so
 * a broadcast is one store. The queue changes by single stores, and is mended after a death.
 */
#include "tools/recxl-cc/support/ideal.h"
#include "tools/recxl-cc/support/registry.h"

/* A record's `signal` is one of these, or the handle of the thread that is about to wake it. */
#define WAITING UINT32_C(0)
#define WOKEN UINT32_MAX
#define LEAVING (UINT32_MAX - 1)

#define WHAT "a condition variable"

struct condition {
    _Alignas(LINE) uint32_t lock;
    uint32_t emptied; /* the last broadcast whose waiters are off the queue */
    struct thread_record *first;
    struct thread_record *last;
    _Alignas(LINE) uint32_t broadcasts;
};

static void empty_queue(struct condition *condition, uint32_t broadcasts)
{
    STORE(condition->first, NULL);
    STORE(condition->emptied, broadcasts);
}

static void lock_queue(struct condition *condition)
{
    if (!support_lock(&condition->lock)) {
        return;
    }
    if (condition->emptied != condition->broadcasts) {
        empty_queue(condition, condition->broadcasts);
    }
    for (struct thread_record *at = condition->first; at != NULL; at = at->next_waiter) {
        condition->last = at;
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

/* Returns the count of broadcasts so far. */
static uint32_t enqueue(struct condition *condition, struct thread_record *self)
{
    self->signal = WAITING;
    self->next_waiter = NULL;
    lock_queue(condition);
    uint32_t broadcasts = condition->emptied;
    STORE(*(condition->first != NULL ? &condition->last->next_waiter : &condition->first), self);
    condition->last = self;
    support_unlock(&condition->lock);
    return broadcasts;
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
    support_unlock(&condition->lock);
}

static int await_signal(struct condition *condition, uint32_t broadcasts, uint64_t deadline_ps)
{
    struct thread_record *self = support_self;
    for (uint32_t signal;
         (signal = LOAD(self->signal)) != WOKEN && LOAD(condition->broadcasts) == broadcasts;) {
        if (signal != WAITING && recxl_sys_died(signal) && LOAD(self->signal) == signal) {
            leave(condition, self);
            break;
        }
        if (!recxl_sys_wait_either(&self->signal, signal, &condition->broadcasts, broadcasts,
                                   signal == WAITING ? deadline_ps : NO_DEADLINE, WHAT) &&
            support_must_stop_waiting(deadline_ps) &&
            __sync_bool_compare_and_swap(&self->signal, WAITING, LEAVING)) {
            leave(condition, self);
            return ETIMEDOUT;
        }
    }
    return 0;
}

static int await_arbiter(pthread_cond_t *condition, uint64_t deadline_ps)
{
    int outcome;
    while ((outcome = ideal(condition, SYNC_COND_AWAIT, 0, deadline_ps, WHAT).outcome) == EINTR) {
        deadline_ps = support_must_stop_waiting(deadline_ps) ? 0 : deadline_ps;
    }
    return outcome;
}

/* A thread is cancelled with the mutex held, and only if it has not taken a signal. */
static int wait_until(pthread_cond_t *opaque, pthread_mutex_t *mutex, uint64_t deadline_ps)
{
    COUNT_TIME_AS(lock);
    pthread_testcancel();
    struct condition *condition = NULL;
    uint32_t broadcasts = 0;
    if (recxl_sys_is_ideal()) {
        ideal_do(opaque, SYNC_COND_ENTER, 0);
    } else {
        condition = registry_get(opaque, TAG_CONDITION, sizeof *condition);
        broadcasts = enqueue(condition, support_self);
    }
    int unlocked = pthread_mutex_unlock(mutex);
    deadline_ps = unlocked == 0 ? deadline_ps : 0;
    int outcome = condition != NULL ? await_signal(condition, broadcasts, deadline_ps)
                                    : await_arbiter(opaque, deadline_ps);
    if (unlocked != 0) {
        return unlocked;
    }
    int relocked = pthread_mutex_lock(mutex);
    if (outcome == ETIMEDOUT) {
        pthread_testcancel();
    }
    return relocked != 0 ? relocked : outcome;
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return wait_until(condition, mutex, UNTIL_INTERRUPTED);
}

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
                           const struct timespec *deadline)
{
    return support_is_bad_deadline(clock, deadline)
               ? EINVAL
               : wait_until(condition, mutex, support_deadline(deadline));
}

/* Every clock is the same one, so the condition's own makes no difference. */
int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *deadline)
{
    return pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, deadline);
}

/* Drops the dead on its way. A waiter may reuse its record once woken. */
static void wake_one(struct condition *condition)
{
    struct thread_record *before = NULL;
    for (struct thread_record *next, *at = condition->first; at != NULL; at = next) {
        bool is_claimed = __sync_bool_compare_and_swap(&at->signal, WAITING, recxl_sys_self());
        bool is_dead = recxl_sys_epoch() != 0 && recxl_sys_died(at->handle);
        next = at->next_waiter;
        if (!is_claimed && !is_dead) {
            before = at;
            continue;
        }
        unlink_after(condition, before, next);
        STORE(at->signal, WOKEN);
        if (!is_dead) {
            return;
        }
    }
}

static void wake_all(struct condition *condition)
{
    uint32_t broadcasts = condition->emptied + 1;
    STORE(condition->broadcasts, broadcasts);
    empty_queue(condition, broadcasts);
}

static int wake(pthread_cond_t *opaque, enum sync_op op)
{
    COUNT_TIME_AS(lock);
    if (recxl_sys_is_ideal()) {
        return ideal_do(opaque, op, 0).outcome;
    }
    struct condition *condition = registry_get(opaque, TAG_CONDITION, 0);
    if (condition != NULL && LOAD(condition->first) != NULL) {
        lock_queue(condition);
        (op == SYNC_COND_SIGNAL ? wake_one : wake_all)(condition);
        support_unlock(&condition->lock);
    }
    return 0;
}

int pthread_cond_signal(pthread_cond_t *condition)
{
    return wake(condition, SYNC_COND_SIGNAL);
}

int pthread_cond_broadcast(pthread_cond_t *condition)
{
    return wake(condition, SYNC_COND_BROADCAST);
}

/* An earlier condition at this address has left an empty queue, or only dead threads. */
int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    (void)condition, (void)attributes;
    return 0;
}

int pthread_cond_destroy(pthread_cond_t *condition)
{
    (void)condition;
    return 0;
}
