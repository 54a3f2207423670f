/* The switch's main loop: links, alarms, signals and the clock, from listening to the run's end. */
#pragma once

#include "switch_daemon/server/state.h"

void serve_run(struct server *server, int listener);
