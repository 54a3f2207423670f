/* Has a workload in a file of its own read its parameters, before a run has a folder or nodes. */
#pragma once

#include "tools/engine/engine.h"

/* Passes on its warnings. False if it refuses the parameters. */
bool rehearsal_run(const struct launch *launch, struct error *error);
