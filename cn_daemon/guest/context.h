/* A thread's slot, and what has to be switched with it: stacks, thread pointer and FPU modes. */
#pragma once

#include "cn_daemon/guest/state.h"

/* False, with the reason, if this host or program cannot be run. */
bool context_init(struct error *error);
/* Of a thread's own data, which ends at its thread pointer. */
size_t context_tls_bytes(void);
/* These end the process if the host has no room. */
void slot_map(uint32_t id);
void slot_unmap(uint32_t id);
struct thread *thread_create(uint32_t handle, void *argument);

static inline struct thread *thread_in_slot(uint32_t id)
{
    return pointer_to(slot_of(id) + SLOT_THREAD);
}

bool thread_is_main(const struct thread *thread);

/*
 * These two set `now`, the thread pointer and the FPU modes: the first for the CPU's task, the
 * second for the emulator. They switch no stack.
 */
void context_enter(struct cpu *cpu);
void context_leave(void);
/* From the scheduler: runs the CPU's task until it calls the second. */
void context_run(struct cpu *cpu);
void context_switch_out(enum task_state state);

/* The thread pointer decides whose thread-local data the C library uses. */
uintptr_t use_emulator_tls(void);
void use_tls(uintptr_t thread_pointer);
