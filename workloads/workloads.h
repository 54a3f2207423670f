/* The built-in workloads. */
#pragma once

#include "libworker/workload.h"

/* Those that a user can run; the one behind `recxl litmus` is not listed. Ends with NULL. */
extern const struct recxl_workload *const WORKLOADS[];

/* Finds a workload by its name, in any letter case. NULL if there is none. */
const struct recxl_workload *workload_find(const char *name);
