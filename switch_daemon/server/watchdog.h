/*
 * Finds silent links and nodes that never join. It counts ticks of the switch's own loop instead of
 * reading a clock, so time in which the switch itself was held up, or the whole host, is held
 * against nobody.
 */
#pragma once

#include "switch_daemon/server/state.h"

uint64_t watchdog_period_ns(const struct config *config);
/* Call it after the links have had their turn. */
void watchdog_tick(struct server *server);
