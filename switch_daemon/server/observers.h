/* Keeps the observers up to date. One that reads slowly gets fewer reports, and delays nobody. */
#pragma once

#include "switch_daemon/server/state.h"

#define STATUS_PERIOD_NS (200 * NS_PER_MS)

/* Sends the status to those who are owed one and can take it. */
void observers_update(struct server *server);
/* Sends the last status to all. */
void observers_finish(struct server *server, const json_t *result);
