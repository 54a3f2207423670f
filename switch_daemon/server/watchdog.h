/*
 * Finds silent links, and nodes that never join. It counts ticks of the switch's own loop instead
 * of reading a clock. So if the switch or the whole host is held up, no node is fenced for it.
 */
#pragma once

#include "switch_daemon/server/state.h"

uint64_t watchdog_period_ns(const struct config *config);
/* Call it after the links have had their turn. */
void watchdog_tick(struct server *server);
