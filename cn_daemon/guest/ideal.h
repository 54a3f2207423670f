/* A CN's side of sync.model=ideal. switch_daemon/control/arbiter.c has the other, and the rules. */
#pragma once

#include "cn_daemon/guest/state.h"

/* A NOTE_SYNC from the arbiter. */
void ideal_receive(struct host *host, const uint8_t *bytes, size_t size);
/* A recovery has ended. */
void ideal_report_deaths(struct host *host);
