/* Between the runtime and the support library, which is rewritten like the program. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "libnode/sync_ops.h"

/* The pointer is not kept, so a local that is passed here can stay private. */
#ifdef __clang__
#define NOT_KEPT __attribute__((noescape))
#else
#define NOT_KEPT
#endif

#define NO_DEADLINE UINT64_MAX

/* The heap. Main's second stack lies just below it. */
#define HEAP_START ((uintptr_t)0x100000000000)

enum {
    MAX_THREADS = 500000 /* over a whole run */
};

/* A handle names a thread and the generation of its CN, and is never 0. */
uint32_t recxl_sys_self(void);
/* 0 if the CN that thread `id` would run on is dead. */
uint32_t recxl_sys_handle(uint32_t id);
bool recxl_sys_died(uint32_t handle);
/* Goes up with each recovery. */
uint32_t recxl_sys_epoch(void);
void recxl_sys_end_setup(void);
/* Ends the set-up, and has the thread's CN call recxl_program_thread(argument). */
void recxl_sys_spawn(uint32_t handle, void *argument);
_Noreturn void recxl_sys_end_thread(void);
_Noreturn void recxl_sys_exit(int status);
/* `what` is a constant string, here and below. */
_Noreturn void recxl_sys_refuse(const char *what);
/* The thread would wait for ever, for `what`, which the dead thread `handle` holds. */
_Noreturn void recxl_sys_give_up(const char *what, const void *address, uint32_t handle);

/*
 * Sleeps while the word is `seen`, but may return early, and does after each recovery. False once
 * the deadline has passed.
 */
bool recxl_sys_wait(const void *word, uint32_t seen, uint64_t deadline_ps, const char *what);
bool recxl_sys_wait_either(const void *word, uint32_t seen, const void *other, uint32_t other_seen,
                           uint64_t deadline_ps, const char *what);

enum lock_step {
    STEP_TOOK,
    STEP_FREED,
    STEP_OTHER,
};

/*
 * These enclose a step on a lock, and hide its accesses from the spin detector. So a loop that only
 * polls under a lock can sleep, even if it has to queue for the lock.
 */
void recxl_sys_begin_lock_step(void);
void recxl_sys_end_lock_step(enum lock_step step);
/*
 * Lets the spin detector look at the thread. A lock's entry point calls it before it has a frame,
 * whose unused slots would hold something else in each round.
 */
void recxl_sys_probe(void);

/* Whether sync.model is ideal. */
bool recxl_sys_is_ideal(void) __attribute__((const));
/* One step under sync.model=ideal. With a deadline of 0 it only tries. */
struct sync_result recxl_sys_ideal(const void *object, struct sync_call call, uint64_t deadline_ps,
                                   const char *what);
uint64_t recxl_sys_now_ps(void);
void recxl_sys_sleep(uint64_t span_ps);
void recxl_sys_yield(void);

/*
 * The thread's time from one of the first two until the third is counted as `lock` or `barrier`,
 * asleep or not. They take no time, and may nest, in which case the outermost counts.
 */
void recxl_sys_begin_lock(void);
void recxl_sys_begin_barrier(void);
void recxl_sys_end_sync(void);

unsigned recxl_sys_live_cns(void);
unsigned recxl_sys_cores(void);
size_t recxl_sys_heap_bytes(void);
bool recxl_sys_is_heap(const void *address);
/* Keeps the C library to the calling thread, on cn0, until as many calls of the second. */
void recxl_sys_enter_libc(void);
void recxl_sys_leave_libc(void);

/* The support library's side. */
_Noreturn void recxl_program_main(char **argv);
_Noreturn void recxl_program_thread(void *argument);
extern size_t recxl_heap_used;
