/* Under sync.model=ideal an object is only an address, and the runtime does the rest. */
#pragma once

#include "tools/recxl-cc/support/support.h"

static inline struct sync_result ideal(const void *object, enum sync_op op, unsigned flags,
                                       uint64_t deadline_ps, const char *what)
{
    struct sync_call call = {op, (uint16_t)flags, 0};
    struct sync_result result;
    do {
        result = recxl_sys_ideal(object, call, deadline_ps, what);
    } while (op != SYNC_SEM_WAIT && op != SYNC_COND_AWAIT &&
             support_ended_early(result.outcome, deadline_ps));
    return result;
}

/* For what waits for no other thread. */
static inline struct sync_result ideal_do(const void *object, enum sync_op op, unsigned flags)
{
    return ideal(object, op, flags, NO_DEADLINE, "the switch");
}

/* Does nothing under the other model. */
static inline void ideal_init(const void *object, uint32_t value)
{
    if (recxl_sys_is_ideal()) {
        recxl_sys_ideal(object, (struct sync_call){SYNC_INIT, 0, value}, NO_DEADLINE, NULL);
    }
}
