/* Runs one thread of a test on a modelled core. */
#pragma once

#include "workloads/litmus/batch.h"

/* Leaves the thread's final registers in `registers`, and its store buffer empty. */
void interpret(struct recxl_worker *worker, const struct batch *batch, unsigned run,
               unsigned thread, const struct layout *layout, uint64_t *registers);
