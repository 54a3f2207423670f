/* Runs a sweep's points side by side, each as a process of its own. */
#pragma once

#include "tools/recxl/sweep/points.h"

/*
 * Runs the points that their folders do not show as done, and reports each on standard error.
 * Returns false if a signal cut the sweep short; the points that were running are then pending.
 */
bool sweep_run(struct sweep *sweep, unsigned jobs);
