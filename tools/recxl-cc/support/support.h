/*
 * The support library takes the place of the parts of the C library that have to work across CNs.
 * It is rewritten like the program, so its globals are shared and its accesses cost what they
 * would.
 */
#pragma once

#include <errno.h>
#include <pthread.h>
#include <time.h>

#include "cn_daemon/guest/hooks.h"
#include "cn_daemon/guest/services.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): these take names and types */
/* Declares the C library's own NAME, which runs on cn0, as libc_NAME. */
#define LIBC(result, name, parameters) result libc_##name parameters __asm__("recxl_libc_" #name)
/* Gives a function of this library a second name, whatever the headers say of that. */
#define ALSO(name, alias)                                                                 \
    __asm__(".pushsection " RUN_AHEAD_SECTION ", \"ax\"\n.weak " #alias "\n.type " #alias \
            ", @function\n" #alias ": jmp " #name "\n.popsection")
/* NOLINTEND(bugprone-macro-parentheses) */

/* For what follows recxl_sys_probe. */
#define OWN_FRAME __attribute__((noinline))

#define LOAD(object) __atomic_load_n(&(object), __ATOMIC_ACQUIRE)
#define STORE(object, value) __atomic_store_n(&(object), value, __ATOMIC_RELEASE)

enum {
    LINE = 64,
    PAGE = 4096,
    TOP_PRIORITY = 99,
};

enum fate {
    JOINABLE,
    DETACHED,
    JOINED,
};

/* Shared, and never freed, so that a handle to a thread stays good. A pthread_t points to one. */
struct thread_record {
    uint32_t handle;
    uint32_t has_ended;
    uint8_t fate;
    bool is_cancelled;
    uint32_t float_modes; /* that it starts with */
    void *(*start)(void *);
    void *argument;
    void *result;
    struct thread_record *older;
    uint64_t blocked; /* signals */
    uint64_t pending;

    /* While it waits for a condition or a barrier. */
    _Alignas(LINE) struct thread_record *next_waiter;
    uint32_t signal;
    uint32_t is_counted;
    uint32_t rank;
    uint64_t round_end;

    /* The lock that it may take again ahead of those who wait, and how often. */
    _Alignas(LINE) const uint32_t *fetched;
    uint32_t retakes;
};

extern __thread struct thread_record *support_self;
extern struct thread_record *support_main;
extern struct thread_record *support_newest; /* of the others */

static inline struct thread_record *support_record_of(pthread_t thread)
{
    return (struct thread_record *)thread; /* NOLINT(performance-no-int-to-ptr) */
}

int support_succeed(void);
int support_ignore_priority(void);
void support_begin_main(void);
void support_apply_attributes(struct thread_record *record, const pthread_attr_t *attributes);
_Noreturn void support_end_thread(void);
/* Runs the destructors of the thread's thread_local objects, and with `keys` those of its keys. */
void support_end_locals(bool keys);
void support_release_robust_mutexes(void);
void support_return_free_blocks(void);
void *support_allocate_aligned(size_t alignment, size_t size, bool zeroed);

/* The library's own lock. True if its last holder died with it. */
bool support_lock(uint32_t *word);
void support_unlock(uint32_t *word);
/* A spin lock under another name. Returns 0 or ETIMEDOUT. */
int support_spin_lock(uint32_t *word, uint64_t deadline_ps, const char *what);

/* Every clock is the same one. NULL is UNTIL_INTERRUPTED. */
uint64_t support_picoseconds(NOT_KEPT const struct timespec *time);

static inline bool support_is_bad_time(NOT_KEPT const struct timespec *time)
{
    return time != NULL && (time->tv_nsec < 0 || time->tv_nsec >= 1000000000);
}

static inline bool support_is_bad_deadline(clockid_t clock, NOT_KEPT const struct timespec *time)
{
    return (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC) || support_is_bad_time(time);
}

/* Never 0, which stands for a try. */
static inline uint64_t support_deadline(NOT_KEPT const struct timespec *time)
{
    uint64_t deadline_ps = support_picoseconds(time);
    return deadline_ps + (deadline_ps == 0);
}

/* If an interruption has made a wait time out, takes it. The caller then waits again. */
static inline bool support_ended_early(int outcome, uint64_t deadline_ps)
{
    if (outcome != ETIMEDOUT || deadline_ps == 0 || recxl_sys_now_ps() >= deadline_ps) {
        return false;
    }
    recxl_sys_take_interruption();
    return true;
}

/* The same for a thread that must leave a queue before it is cancelled. True if it has to. */
bool support_must_stop_waiting(uint64_t deadline_ps);

static inline int support_busy_if_late(int outcome)
{
    return outcome == ETIMEDOUT ? EBUSY : outcome;
}

static inline void support_end_count(NOT_KEPT const int *unused)
{
    (void)unused;
    recxl_sys_end_sync();
}

/* The rest of the block's time counts as `lock` or `barrier`. */
#define COUNT_TIME_AS(kind) \
    __attribute__((cleanup(support_end_count), unused)) int counted = (recxl_sys_begin_##kind(), 0)

static inline int support_fail(int cause)
{
    errno = cause;
    return -1;
}
