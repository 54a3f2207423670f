/* A worker's accesses to memory. libworker/worker.h declares the ones that it calls. */
#pragma once

#include "cn_daemon/core.h"

/* The line has come for the core's load: takes the bytes now, before a snoop can have them. */
void access_fill(struct recxl_worker *core, struct copy *copy);
