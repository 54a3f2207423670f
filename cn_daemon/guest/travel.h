/*
 * The runtimes' letters. They start threads, end the program, and carry a thread to cn0 and back:
 * its slot has the same address everywhere, so the used parts of it are all that has to move.
 */
#pragma once

#include "cn_daemon/guest/state.h"

void travel_spawn(struct host *host, uint32_t handle, void *argument);
void travel_end_everywhere(struct host *host);
/* From a thread: goes to cn0, or from there to its own CN. */
void travel(void);
/* From the scheduler, for a task that is TASK_LEAVING. */
void travel_send(struct host *host, struct task *task);
void travel_take_letter(struct host *host, const uint8_t *bytes, size_t size);
