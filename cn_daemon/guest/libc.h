/*
 * Calls into the C library. Its state (streams, descriptors, the environment) exists once, on cn0,
 * where the set-up left it. A thread migrates there for each call that may use that state, and
 * holds one lock on the whole library until the call returns.
 */
#pragma once

#include "cn_daemon/guest/state.h"

/* A memcpy on cn0, for an access to the C library's own data. */
void libc_copy(void *to, const void *from, size_t size);
/* If that thread holds the lock, passes it to the next one that waits. */
void libc_release(struct host *host, uint32_t handle);
/*
 * Ends the running thread if it is remote and its own CN has died. A call that is under way is
 * finished first, since the library's state would otherwise be left half changed.
 */
void libc_end_if_orphaned(void);
