/*
 * The C library's state (streams, descriptors, the environment) exists once, on cn0, where the
 * set-up left it. A thread goes there for each call that may use it, and has the library to itself.
 */
#pragma once

#include "cn_daemon/guest/state.h"

void home_copy(void *to, const void *from, size_t size);
/* Frees the library if that thread, which has ended or died, has it. */
void home_forget(struct host *host, uint32_t handle);
/* Ends a visitor whose own CN has died, unless it is in the middle of a call. */
void home_end_if_orphaned(void);
