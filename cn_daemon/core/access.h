/* A worker's accesses to memory. libworker/worker.h declares the ones that it calls. */
#pragma once

#include "cn_daemon/core/core.h"

/* recxl_load and recxl_store in general; hits.c has the common case. */
uint64_t access_load(struct recxl_worker *worker, recxl_addr address, unsigned size);
void access_store(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t value);
/* As recxl_read, but it does not wait for hits. Returns when they are done, if that is later. */
uint64_t access_read(struct recxl_worker *worker, recxl_addr address, void *to, size_t size);
