/* sweep.json and sweep.csv; docs/sweeps.md describes them. */
#pragma once

#include "tools/recxl/sweep/points.h"

bool sweep_write_tables(const struct sweep *sweep, struct error *error);
