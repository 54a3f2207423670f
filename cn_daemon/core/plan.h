/* Asks a workload for its plan of a run. */
#pragma once

#include "libnode/config/config.h"
#include "libworker/workload.h"

/* What a run with this configuration tells its workload. The caller may add `warn`. */
void plan_init(struct recxl_plan *plan, const struct config *config,
               const struct properties *properties);
/* Returns the workload's state, for its `destroy`, or NULL with the reason. */
void *plan_prepare(struct recxl_plan *plan, const struct recxl_workload *workload,
                   struct error *error);
