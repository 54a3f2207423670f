/* Starting, ending and joining threads. */
#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/support/support.h"

enum {
    ENDED = 1
};

__thread struct thread_record *support_self;
struct thread_record *support_main;
struct thread_record *support_newest;
static uint32_t last_id;

static struct thread_record *new_record(uint32_t handle)
{
    struct thread_record *record = aligned_alloc(LINE, sizeof *record);
    if (record != NULL) {
        *record = (struct thread_record){.handle = handle};
    }
    return record;
}

void support_begin_main(void)
{
    support_self = support_main = new_record(recxl_sys_self());
}

/* An id whose CN is dead is skipped, so that thread i is always on CN i mod cns. */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                   void *argument)
{
    uint32_t handle = 0;
    while (handle == 0) {
        uint32_t id = LOAD(last_id) < MAX_THREADS ? __sync_add_and_fetch(&last_id, 1) : MAX_THREADS;
        if (id >= MAX_THREADS) {
            recxl_sys_refuse("more than 500,000 threads in all");
        }
        handle = recxl_sys_handle(id);
    }
    struct thread_record *record = new_record(handle);
    if (record == NULL) {
        return EAGAIN;
    }
    record->start = start;
    record->argument = argument;
    record->blocked = support_self->blocked;
    record->float_modes = recxl_sys_float_modes();
    support_apply_attributes(record, attributes);
    do {
        record->older = LOAD(support_newest);
    } while (!__sync_bool_compare_and_swap(&support_newest, record->older, record));
    *thread = (pthread_t)record;
    recxl_sys_spawn(handle, record);
    return 0;
}

/* A thread that ended before its CN died has its result. */
static bool await_end(struct thread_record *record, uint64_t deadline_ps)
{
    while (!recxl_sys_died(record->handle) && LOAD(record->has_ended) == 0) {
        if (!recxl_sys_wait(&record->has_ended, 0, deadline_ps, "a thread to end") &&
            !support_ended_early(ETIMEDOUT, deadline_ps)) {
            return false;
        }
        pthread_testcancel();
    }
    return true;
}

static _Noreturn void outlive_the_rest(void)
{
    for (struct thread_record *seen = NULL; seen != LOAD(support_newest);) {
        seen = LOAD(support_newest);
        for (struct thread_record *record = seen; record != NULL; record = record->older) {
            await_end(record, UNTIL_INTERRUPTED);
        }
    }
    exit(0);
}

void support_end_thread(void)
{
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    support_end_locals(true);
    support_release_robust_mutexes();
    support_return_free_blocks();
    STORE(support_self->blocked, UINT64_MAX);
    STORE(support_self->has_ended, ENDED);
    recxl_sys_take_interruption(); /* to pass on a signal that is for any thread */
    if (support_self == support_main) {
        outlive_the_rest();
    }
    recxl_sys_end_thread();
}

void recxl_program_thread(void *argument)
{
    support_self = argument;
    recxl_sys_set_float_modes(support_self->float_modes);
    if (LOAD(support_self->is_cancelled) || LOAD(support_self->pending) != 0) {
        recxl_sys_interrupt(support_self->handle);
        recxl_sys_take_interruption();
    }
    support_self->result = support_self->start(support_self->argument);
    support_end_thread();
}

static int join(pthread_t thread, void **result, uint64_t deadline_ps, int late)
{
    struct thread_record *record = support_record_of(thread);
    if (record == NULL || record->fate != JOINABLE) {
        return record == NULL || record->fate == JOINED ? ESRCH : EINVAL;
    }
    if (record == support_self) {
        return EDEADLK;
    }
    if (!await_end(record, deadline_ps)) {
        return late;
    }
    record->fate = JOINED;
    if (result != NULL) {
        *result = LOAD(record->has_ended) != 0
                      ? record->result
                      : PTHREAD_CANCELED; /* NOLINT(performance-no-int-to-ptr) */
    }
    return 0;
}

int pthread_join(pthread_t thread, void **result)
{
    return join(thread, result, UNTIL_INTERRUPTED, 0);
}

int pthread_tryjoin_np(pthread_t thread, void **result)
{
    return join(thread, result, 0, EBUSY);
}

int pthread_timedjoin_np(pthread_t thread, void **result, const struct timespec *deadline)
{
    return join(thread, result, support_picoseconds(deadline), ETIMEDOUT);
}

int pthread_detach(pthread_t thread)
{
    int fate = __sync_val_compare_and_swap(&support_record_of(thread)->fate, JOINABLE, DETACHED);
    return fate == JOINABLE ? 0 : fate == JOINED ? ESRCH : EINVAL;
}

pthread_t pthread_self(void)
{
    return (pthread_t)support_self;
}

int support_equal(pthread_t a, pthread_t b) __asm__("pthread_equal");
int support_equal(pthread_t a, pthread_t b)
{
    return a == b;
}
