/* Starting, ending and joining threads. */
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <unwind.h>

#include "tools/recxl-cc/support/support.h"

enum {
    ENDED = 1
};

int get_detach_state(NOT_KEPT const pthread_attr_t *attributes,
                     NOT_KEPT int *state) __asm__("pthread_attr_getdetachstate");
void __pthread_register_cancel(__pthread_unwind_buf_t *buffer);
void __pthread_unregister_cancel(__pthread_unwind_buf_t *buffer);
_Noreturn void __pthread_unwind_next(__pthread_unwind_buf_t *buffer);

__thread struct thread_record *support_self;
static __thread __pthread_unwind_buf_t *innermost_cleanup;
static __thread struct _Unwind_Exception exiting;

static uint32_t last_id;
static struct thread_record *newest;
static struct thread_record *main_thread;

static struct thread_record *record_of(pthread_t thread)
{
    return (struct thread_record *)thread; /* NOLINT(performance-no-int-to-ptr) */
}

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
    support_self = main_thread = new_record(recxl_sys_self());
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
    if (attributes != NULL) {
        pthread_attr_t copy = *attributes;
        int state = PTHREAD_CREATE_JOINABLE;
        get_detach_state(&copy, &state);
        record->is_detached = state == PTHREAD_CREATE_DETACHED;
    }
    do {
        record->older = LOAD(newest);
    } while (!__sync_bool_compare_and_swap(&newest, record->older, record));
    *thread = (pthread_t)record;
    recxl_sys_spawn(handle, record);
    return 0;
}

/* A thread that ended before its CN died has its result. */
static bool await_end(struct thread_record *record, uint64_t deadline_ps)
{
    while (!recxl_sys_died(record->handle) && LOAD(record->has_ended) == 0) {
        if (!recxl_sys_wait(&record->has_ended, 0, deadline_ps, "a thread to end")) {
            return false;
        }
    }
    return true;
}

static _Noreturn void outlive_the_rest(void)
{
    for (struct thread_record *seen = NULL; seen != LOAD(newest);) {
        seen = LOAD(newest);
        for (struct thread_record *record = seen; record != NULL; record = record->older) {
            await_end(record, NO_DEADLINE);
        }
    }
    exit(0);
}

static _Noreturn void end_thread(void)
{
    support_end_locals(true);
    support_release_robust_mutexes();
    support_return_free_blocks();
    STORE(support_self->has_ended, ENDED);
    if (support_self == main_thread) {
        outlive_the_rest();
    }
    recxl_sys_end_thread();
}

void recxl_program_thread(void *argument)
{
    support_self = argument;
    support_self->result = support_self->start(support_self->argument);
    end_thread();
}

static int join(pthread_t thread, void **result, uint64_t deadline_ps, int late)
{
    struct thread_record *record = record_of(thread);
    if (record == NULL || record->is_detached) {
        return record == NULL ? ESRCH : EINVAL;
    }
    if (record == support_self) {
        return EDEADLK;
    }
    if (!await_end(record, deadline_ps)) {
        return late;
    }
    if (result != NULL) {
        *result = LOAD(record->has_ended) != 0
                      ? record->result
                      : PTHREAD_CANCELED; /* NOLINT(performance-no-int-to-ptr) */
    }
    return 0;
}

int pthread_join(pthread_t thread, void **result)
{
    return join(thread, result, NO_DEADLINE, 0);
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
    return __atomic_exchange_n(&record_of(thread)->is_detached, 1, __ATOMIC_SEQ_CST) ? EINVAL : 0;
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

/* In C, pthread_cleanup_push is a setjmp whose second return runs the handler and comes back here.
 */
void __pthread_register_cancel(__pthread_unwind_buf_t *buffer)
{
    buffer->__pad[0] = innermost_cleanup;
    innermost_cleanup = buffer;
}

void __pthread_unregister_cancel(__pthread_unwind_buf_t *buffer)
{
    innermost_cleanup = buffer->__pad[0];
}

static _Unwind_Reason_Code end_at_last_frame(int version, _Unwind_Action actions,
                                             _Unwind_Exception_Class kind,
                                             struct _Unwind_Exception *exception,
                                             struct _Unwind_Context *context, void *argument)
{
    (void)version, (void)kind, (void)exception, (void)context, (void)argument;
    if (actions & _UA_END_OF_STACK) {
        end_thread();
    }
    return _URC_NO_REASON;
}

static _Noreturn void unwind(void)
{
    if (innermost_cleanup != NULL) {
        _longjmp((struct __jmp_buf_tag *)(void *)innermost_cleanup->__cancel_jmp_buf, 1);
    }
    _Unwind_ForcedUnwind(&exiting, end_at_last_frame, NULL);
    end_thread();
}

void __pthread_unwind_next(__pthread_unwind_buf_t *buffer)
{
    __pthread_unregister_cancel(buffer);
    unwind();
}

void pthread_exit(void *result)
{
    support_self->result = result;
    unwind();
}
