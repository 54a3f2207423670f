/*
 * Saves a thread's registers and the top frames of its stack, and goes back to them. There is one
 * checkpoint for the process, which is enough because no other thread runs while it is in use.
 */
#pragma once

#include "cn_daemon/guest/state.h"

/* Where the program called a hook. Rewritten code always keeps a frame pointer. */
struct caller {
    uintptr_t address;
    uintptr_t *frame;
};

#define CALLER                                               \
    ((struct caller){(uintptr_t)__builtin_return_address(0), \
                     *(uintptr_t **)__builtin_frame_address(0)})

extern const char __start_recxl_text[], __stop_recxl_text[];

static inline bool is_rewritten(uintptr_t address)
{
    return address >= (uintptr_t)__start_recxl_text && address < (uintptr_t)__stop_recxl_text;
}

/* Whether the caller's own frame is small enough to be saved at each miss. */
bool checkpoint_fits(struct caller caller);
/*
 * Returns true, and later false, when checkpoint_restore has put everything back. A return out of
 * the last frame that was saved goes to recxl_ahead_stop.
 */
bool checkpoint_take(struct caller caller);
/* A signal handler may call this, too. */
_Noreturn void checkpoint_restore(void);
