/*
 * The untimed set-up. Main runs on cn0, on plain memory, until it starts a thread. Then what it has
 * written goes to the MNs, and shared memory is closed to all but the hooks.
 */
#pragma once

#include "cn_daemon/guest/state.h"

/* Maps the shared addresses, and returns how many bytes of CXL memory they take. 0 for an error. */
uint64_t setup_map(uint64_t limit_bytes, struct error *error);
void setup_run(struct host *host, struct recxl_setup *image);
/* From main: returns once the timed part has begun. */
void setup_end(void);
/* On every CN, before the first thread runs there. */
void setup_close_memory(void);
