/*
 * The parts of libstdc++ that use atomics, which would not be atomic on an open page: the guards of
 * local statics, and the counts of references to an exception.
 */
#include "tools/recxl-cc/support/once.h"

/* The compiler tests the first byte itself. */
struct guard {
    uint32_t is_done;
    uint32_t once;
};

int __cxa_guard_acquire(struct guard *guard);
void __cxa_guard_release(struct guard *guard);
void __cxa_guard_abort(struct guard *guard);

int __cxa_guard_acquire(struct guard *guard)
{
    return once_begin(&guard->once);
}

void __cxa_guard_release(struct guard *guard)
{
    STORE(guard->once, ONCE_DONE);
    STORE(guard->is_done, 1);
}

void __cxa_guard_abort(struct guard *guard)
{
    STORE(guard->once, 0);
}

static uint32_t references_lock;
static __thread unsigned depth; /* an exception's destructor may drop another */

static unsigned lock_references(void)
{
    if (depth == 0) {
        support_lock(&references_lock);
    }
    return ++depth;
}

static void unlock_references(const unsigned *unused)
{
    (void)unused;
    if (--depth == 0) {
        support_unlock(&references_lock);
    }
}

/* Each takes one pointer or none, and returns that or nothing. One of them throws. */
#define UNDER_LOCK(name)                                                                       \
    void *__real_##name(void *argument);                                                       \
    void *__wrap_##name(void *argument);                                                       \
    void *__wrap_##name(void *argument)                                                        \
    {                                                                                          \
        __attribute__((cleanup(unlock_references), unused)) unsigned held = lock_references(); \
        return __real_##name(argument);                                                        \
    }

UNDER_LOCK(__cxa_end_catch)
UNDER_LOCK(_ZSt17current_exceptionv)
UNDER_LOCK(_ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE)
UNDER_LOCK(_ZNSt15__exception_ptr13exception_ptr9_M_addrefEv)
UNDER_LOCK(_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv)
