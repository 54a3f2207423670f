/* Cancellation, and the unwinding that it shares with pthread_exit. */
#include <setjmp.h>
#include <unwind.h>

#include "tools/recxl-cc/support/signals.h"

void __pthread_register_cancel(__pthread_unwind_buf_t *buffer);
void __pthread_unregister_cancel(__pthread_unwind_buf_t *buffer);
_Noreturn void __pthread_unwind_next(__pthread_unwind_buf_t *buffer);

static __thread __pthread_unwind_buf_t *innermost_cleanup;
static __thread void *innermost_stack_pointer; /* of the function that pushed it */
static __thread struct _Unwind_Exception exiting;

static __thread bool is_requested;
static __thread int cancel_state = PTHREAD_CANCEL_ENABLE;
static __thread int cancel_type = PTHREAD_CANCEL_DEFERRED;

/* In C, pthread_cleanup_push is a setjmp whose second return runs the handler and comes back. */
void __pthread_register_cancel(__pthread_unwind_buf_t *buffer)
{
    buffer->__pad[0] = innermost_cleanup;
    buffer->__pad[1] = innermost_stack_pointer;
    innermost_cleanup = buffer;
    innermost_stack_pointer = (void **)__builtin_frame_address(0) + 2;
}

void __pthread_unregister_cancel(__pthread_unwind_buf_t *buffer)
{
    innermost_cleanup = buffer->__pad[0];
    innermost_stack_pointer = buffer->__pad[1];
}

/* So clean-up handlers and destructors run in the order of their frames. */
static _Unwind_Reason_Code visit_frame(int version, _Unwind_Action actions,
                                       _Unwind_Exception_Class kind,
                                       struct _Unwind_Exception *exception,
                                       struct _Unwind_Context *context, void *argument)
{
    (void)version, (void)kind, (void)exception, (void)argument;
    bool is_last = (actions & _UA_END_OF_STACK) != 0;
    if (innermost_cleanup != NULL &&
        (is_last || _Unwind_GetCFA(context) >= (uintptr_t)innermost_stack_pointer)) {
        __pthread_unwind_buf_t *buffer = innermost_cleanup;
        __pthread_unregister_cancel(buffer);
        _longjmp((struct __jmp_buf_tag *)(void *)buffer->__cancel_jmp_buf, 1);
    }
    if (is_last) {
        support_end_thread();
    }
    return _URC_NO_REASON;
}

static void on_swallowed(_Unwind_Reason_Code reason, struct _Unwind_Exception *exception)
{
    (void)reason, (void)exception;
    recxl_sys_refuse("a catch (...) that does not rethrow a thread's exit or cancellation");
}

static _Noreturn void unwind(void)
{
    exiting.exception_cleanup = on_swallowed;
    _Unwind_ForcedUnwind(&exiting, visit_frame, NULL);
    support_end_thread();
}

void __pthread_unwind_next(__pthread_unwind_buf_t *buffer)
{
    (void)buffer;
    unwind();
}

void pthread_exit(void *result)
{
    cancel_state = PTHREAD_CANCEL_DISABLE;
    support_self->result = result;
    unwind();
}

static bool must_cancel(void)
{
    return is_requested && cancel_state == PTHREAD_CANCEL_ENABLE;
}

static void cancel_if(bool may)
{
    if (may && must_cancel()) {
        pthread_exit(PTHREAD_CANCELED); /* NOLINT(performance-no-int-to-ptr) */
    }
}

void recxl_program_interrupted(void)
{
    is_requested = LOAD(support_self->is_cancelled);
    if (support_self == support_main) {
        alarm_check();
    }
    signals_take();
    cancel_if(cancel_type == PTHREAD_CANCEL_ASYNCHRONOUS);
}

void pthread_testcancel(void)
{
    recxl_sys_take_interruption();
    cancel_if(true);
}

ALSO(pthread_testcancel, recxl_program_cancellation_point);

bool support_must_stop_waiting(uint64_t deadline_ps)
{
    int state = cancel_state;
    cancel_state = PTHREAD_CANCEL_DISABLE;
    bool is_early = support_ended_early(ETIMEDOUT, deadline_ps);
    cancel_state = state;
    return !is_early || must_cancel();
}

int pthread_cancel(pthread_t thread)
{
    struct thread_record *record = support_record_of(thread);
    STORE(record->is_cancelled, true);
    recxl_sys_interrupt(record->handle);
    recxl_sys_take_interruption();
    return 0;
}

/* Each of the two settings is 0 or 1. */
static int change(int *setting, int value, NOT_KEPT int *old)
{
    if (value != 0 && value != 1) {
        return EINVAL;
    }
    if (old != NULL) {
        *old = *setting;
    }
    *setting = value;
    recxl_sys_take_interruption();
    cancel_if(cancel_type == PTHREAD_CANCEL_ASYNCHRONOUS);
    return 0;
}

int pthread_setcancelstate(int state, int *old)
{
    return change(&cancel_state, state, old);
}

int pthread_setcanceltype(int type, int *old)
{
    return change(&cancel_type, type, old);
}
