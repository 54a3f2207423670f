/* The program, as the workload of a CN. */
#pragma once

#include "libworker/workload.h"

extern const struct recxl_workload PROGRAM;
