/* Besides this, hits.c has recxl_load and recxl_store. */
#pragma once

#include "libworker/worker.h"

/* False, with nothing loaded, unless it is a plain hit. */
bool hits_load(struct recxl_worker *core, recxl_addr address, unsigned size, uint64_t *value);
/* From the worker: commits the stores that are due by its time, for as long as they are plain. */
void hits_commit(struct recxl_worker *core);
