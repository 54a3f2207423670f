/*
 * Shares a CN's cores among its threads. A thread keeps to its core while that is free; with more
 * threads than cores, they take turns. A thread's store buffer is empty whenever it leaves a core.
 */
#pragma once

#include "cn_daemon/guest/state.h"

struct task *task_create(struct host *host, struct thread *thread);
void task_destroy(struct host *host, struct task *task);
void task_make_ready(struct host *host, struct task *task);
void scheduler_notify(struct host *host, struct task *task);
/* Wakes the tasks that have polled the arbiter. */
void scheduler_wake_pollers(struct host *host);
/* Wakes every sleeper that watches the line. */
void scheduler_line_changed(struct host *host, uint32_t line);
void scheduler_wake_all(struct host *host);
/* No thread of this CN runs any more. */
void scheduler_end(struct host *host);

/* The body of one core's worker. */
void scheduler_run(struct cpu *cpu);
/* Sets how many instructions the CPU's thread may run before its next tick. */
void scheduler_grant(const struct cpu *cpu);

/* From a thread. */
void scheduler_yield(void);
void scheduler_before_atomic(void);
/* Sleeps until one of the values differs, there is news, or `until_ps`. It may return early. */
void scheduler_sleep(const struct watch *watches, size_t count, uint64_t until_ps,
                     const char *what);
/* Unless it is done, sleeps until scheduler_notify or `until_ps`. `address` is for reports. */
void scheduler_await(const bool *is_done, uintptr_t address, uint64_t until_ps, const char *what);
/* Waits out a window, so that the daemon answers the switch and is not taken for dead. */
void scheduler_end_step(void);
