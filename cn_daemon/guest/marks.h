#pragma once

#include "cn_daemon/guest/state.h"

/* The core is about to idle. If a thread of its own sleeps in a lock or a barrier, that is why. */
void marks_idle(const struct cpu *cpu);
/* `depth` is how many calls of recxl_sys_end_sync will end it. */
void marks_set_sync(enum recxl_sync kind, unsigned depth);
