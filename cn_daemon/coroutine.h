/* A function with a stack of its own, which can pause and be resumed. */
#pragma once

#include <stdbool.h>

struct coroutine;

/* `entry` first runs at the first resume. */
struct coroutine *coroutine_create(void (*entry)(void *), void *argument);
/* Allowed wherever it has paused. NULL is ignored. */
void coroutine_destroy(struct coroutine *coroutine);

/* Runs it until it yields. False once `entry` has returned. */
bool coroutine_resume(struct coroutine *coroutine);
void coroutine_yield(struct coroutine *coroutine);
