/* A worker's accesses to memory. libworker/worker.h declares the ones that it calls. */
#pragma once

#include "cn_daemon/core/core.h"

/* recxl_load and recxl_store in general; hits.c has the common case. */
uint64_t access_load(struct recxl_worker *worker, recxl_addr address, unsigned size);
void access_store(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t value);
