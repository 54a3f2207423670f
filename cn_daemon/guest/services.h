/* Between the runtime and the support library, which is rewritten like the program. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "libnode/sync_ops.h"

/* The pointer is not kept, so a local that is passed here can stay private. */
#ifdef __clang__
#define NOT_KEPT __attribute__((noescape))
#else
#define NOT_KEPT
#endif

#define NO_DEADLINE UINT64_MAX
/* An interruption ends a wait with this or an earlier deadline. See interrupts.h. */
#define UNTIL_INTERRUPTED (NO_DEADLINE - 1)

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
_Noreturn void recxl_sys_refuse_process(const char *what);
_Noreturn void recxl_sys_die_of(int signal);
/* Adds a warning to the run's result, once. */
void recxl_sys_warn(const char *what);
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
/* Returns the time that is left, if it is interrupted. */
uint64_t recxl_sys_sleep(uint64_t span_ps);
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

void recxl_sys_interrupt(uint32_t handle);
/* Calls recxl_program_interrupted, if the thread has been interrupted. */
void recxl_sys_take_interruption(void);
/* From main, which is then interrupted at that time. 0 is never. */
void recxl_sys_set_alarm(uint64_t due_ps);
/* Rounding, and the treatment of denormals and exceptions. */
uint32_t recxl_sys_float_modes(void);
void recxl_sys_set_float_modes(uint32_t modes);

enum page_change {
    PAGES_UNMAP,
    PAGES_SAVE,
    PAGES_ALLOW_WRITES,
    PAGES_DISCARD,
};

/* These two take whole pages. `fixed` may be NULL, and `fd` is -1 for no file. */
void *recxl_sys_map(void *fixed, size_t bytes, bool is_shared, bool is_writable, int fd,
                    off_t offset);
/* Returns how many of the bytes have ever been in a mapping. */
size_t recxl_sys_change_pages(void *start, size_t bytes, enum page_change change);
/* As pread or pwrite, or with an offset of -1 as read or write. */
ssize_t recxl_sys_transfer(int fd, NOT_KEPT void *bytes, size_t size, off_t offset, bool writes);
int recxl_sys_resize(int fd, off_t size);
/* Saves the file's mappings. The caller holds the C library. */
void recxl_sys_save_file(int fd);

/* The support library's side. */
/* Zeroed pages of the heap, or NULL. */
void *recxl_program_take_pages(size_t bytes);
void recxl_program_interrupted(void);
void recxl_program_cancellation_point(void);
/* As sigprocmask, for sigsetjmp and siglongjmp. */
int recxl_program_mask(int how, const void *set, void *old);
/* The program's own exit, for when the C library calls that. */
_Noreturn void recxl_program_exit(int status);
_Noreturn void recxl_program_main(char **argv);
_Noreturn void recxl_program_thread(void *argument);
extern size_t recxl_heap_used;
