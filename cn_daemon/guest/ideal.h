/* A CN's side of sync.model=ideal. switch_daemon/control/arbiter.c has the other, and the rules. */
#pragma once

#include "cn_daemon/guest/state.h"

/* Behind the stub in spin.c, which gives it its public name. */
struct sync_result ideal_call(const void *object, struct sync_call call, uint64_t deadline_ps,
                              const char *what);
/* A NOTE_SYNC from the arbiter. */
void ideal_receive(struct host *host, const uint8_t *bytes, size_t size);
/* A recovery has ended. */
void ideal_report_deaths(struct host *host);
