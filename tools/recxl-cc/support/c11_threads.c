/* <threads.h>, on the pthread functions, whose types have the same layout. */
#include <threads.h>

#include "tools/recxl-cc/support/ideal.h"

static int outcome_of(int cause)
{
    switch (cause) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    default:
        return thrd_error;
    }
}

/* The x86-64 ABI returns an int and a pointer in the same register. */
int thrd_create(thrd_t *thread, thrd_start_t start, void *argument)
{
    return outcome_of(pthread_create(thread, NULL, (void *(*)(void *))(void *)start, argument));
}

int thrd_join(thrd_t thread, int *result)
{
    void *returned = NULL;
    int cause = pthread_join(thread, &returned);
    if (result != NULL) {
        *result = (int)(intptr_t)returned;
    }
    return outcome_of(cause);
}

int thrd_detach(thrd_t thread)
{
    return outcome_of(pthread_detach(thread));
}

int mtx_init(mtx_t *mutex, int type)
{
    static const pthread_mutex_t PLAIN = PTHREAD_MUTEX_INITIALIZER;
    static const pthread_mutex_t RECURSIVE = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    *(pthread_mutex_t *)mutex =
        *(type & mtx_recursive ? &RECURSIVE : &PLAIN); /* NOLINT(*non-copyable*) */
    ideal_init(mutex, 0);
    return thrd_success;
}

int mtx_lock(mtx_t *mutex)
{
    return outcome_of(pthread_mutex_lock((pthread_mutex_t *)mutex));
}

int mtx_trylock(mtx_t *mutex)
{
    return outcome_of(pthread_mutex_trylock((pthread_mutex_t *)mutex));
}

int mtx_timedlock(mtx_t *mutex, const struct timespec *deadline)
{
    return outcome_of(pthread_mutex_timedlock((pthread_mutex_t *)mutex, deadline));
}

int mtx_unlock(mtx_t *mutex)
{
    return outcome_of(pthread_mutex_unlock((pthread_mutex_t *)mutex));
}

int cnd_wait(cnd_t *condition, mtx_t *mutex)
{
    return outcome_of(pthread_cond_wait((pthread_cond_t *)condition, (pthread_mutex_t *)mutex));
}

int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *deadline)
{
    return outcome_of(
        pthread_cond_timedwait((pthread_cond_t *)condition, (pthread_mutex_t *)mutex, deadline));
}

int tss_create(tss_t *key, tss_dtor_t destroy)
{
    return outcome_of(pthread_key_create(key, destroy));
}

int tss_set(tss_t key, void *value)
{
    return outcome_of(pthread_setspecific(key, value));
}

ALSO(pthread_self, thrd_current);
ALSO(pthread_equal, thrd_equal);
ALSO(pthread_exit, thrd_exit);
ALSO(nanosleep, thrd_sleep);
ALSO(sched_yield, thrd_yield);
ALSO(pthread_once, call_once);
ALSO(pthread_mutex_destroy, mtx_destroy);
ALSO(pthread_cond_init, cnd_init);
ALSO(pthread_cond_signal, cnd_signal);
ALSO(pthread_cond_broadcast, cnd_broadcast);
ALSO(pthread_cond_destroy, cnd_destroy);
ALSO(pthread_getspecific, tss_get);
ALSO(pthread_key_delete, tss_delete);
