/* Starts a workload's own executable only to check its parameters, before a run has any nodes. */
#pragma once

#include "tools/engine/engine.h"

/* Passes on its warnings. False if it refuses the parameters. */
bool dry_run_workload(const struct launch *launch, struct error *error);
