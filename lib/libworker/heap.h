/* Laying out the heap, in a workload's `prepare`. */
#pragma once

#include "libworker/params.h"

/*
 * Reserves `count` items of `item_bytes`, from the start of a line to the end of one. If they do
 * not fit, returns 0 and leaves an error that blames `key`, the parameter that sets their size.
 */
recxl_addr recxl_heap_alloc(struct recxl_params *params, const char *key, uint64_t count,
                            uint64_t item_bytes);
