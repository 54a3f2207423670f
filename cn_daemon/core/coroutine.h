/* A function with a stack of its own, which can pause and be resumed. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct coroutine;

/* `entry` first runs at the first resume. */
struct coroutine *coroutine_create(void (*entry)(void *), void *argument);
/* Allowed wherever it has paused. NULL is ignored. */
void coroutine_destroy(struct coroutine *coroutine);

/* Runs it until it yields. False once `entry` has returned. */
bool coroutine_resume(struct coroutine *coroutine);
void coroutine_yield(struct coroutine *coroutine);

#ifdef __x86_64__
/* The switch underneath, for stacks that are someone else's. Only a new stack gets `argument`. */
void coroutine_switch_stacks(void **from, void *to, void *argument);
/* Returns the stack pointer with which a switch calls `entry`, which must not return. */
void *coroutine_prepare_stack(void *top, uintptr_t entry);
#endif
