/*
 * The messages between the runtimes of the CNs. They start threads, end the program, and migrate a
 * thread to cn0 and back. A thread's slot has the same address on every CN, so its pointers stay
 * good and only the used parts of the slot have to be sent.
 */
#pragma once

#include "cn_daemon/guest/state.h"

/* Each message starts with one of these, in 32 bits. */
enum message_kind {
    MESSAGE_SPAWN,
    MESSAGE_MIGRATE,
    MESSAGE_RETURN,
    MESSAGE_END,
    MESSAGE_REGION, /* a thread has published its locals while it was away */
    MESSAGE_INTERRUPT,
    MESSAGE_WRITTEN, /* see written.c */
    MESSAGE_KINDS
};

void migration_send(struct host *host, unsigned cn, const void *bytes, size_t size);
void migration_interrupt(struct host *host, uint32_t handle);
void migration_spawn(struct host *host, uint32_t handle, void *argument);
void migration_end_everywhere(struct host *host);
/* From the scheduler, for a task that is TASK_MIGRATING. */
void migration_send_thread(struct host *host, struct task *task);
/* Tells a thread's own CN, if this is another, that the thread has published its locals. */
void migration_tell_region(struct host *host, const struct thread *thread);
void migration_receive(struct host *host, const uint8_t *bytes, size_t size);
