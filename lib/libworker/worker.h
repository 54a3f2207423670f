/*
 * What a worker calls. A worker is a thread on one modelled core. Its loads and stores go through
 * that core's store buffer and caches, and take model time; its own C variables are private and
 * free. Memory is x86-TSO and little-endian. An access outside the heap ends the run with a
 * message. A worker can die with its CN inside any of these calls.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct recxl_worker;

/* An address in CXL memory. */
typedef uint64_t recxl_addr;

/* `size` is 1 to 8 bytes, at any alignment. */
uint64_t recxl_load(struct recxl_worker *worker, recxl_addr address, unsigned size);
void recxl_store(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t value);

/* Any size. The lines of a bulk load overlap in time, and are read in no set order. */
void recxl_read(struct recxl_worker *worker, recxl_addr address, void *to, size_t size);
void recxl_write(struct recxl_worker *worker, recxl_addr address, const void *from, size_t size);

/* Returns once every earlier store has committed, and every earlier flush is done. */
void recxl_fence(struct recxl_worker *worker);

/*
 * Writes the line to its MN, whichever CN has it dirty, as the x86 instruction does. The call does
 * not wait for that: the next fence, store fence or atomic does.
 */
enum recxl_flush {
    RECXL_CLWB,       /* the line may stay in the caches */
    RECXL_CLFLUSHOPT, /* it leaves every cache */
    RECXL_CLFLUSH,    /* the same, and later stores and flushes wait for it */
};
void recxl_flush(struct recxl_worker *worker, recxl_addr address, enum recxl_flush kind);
/* As recxl_write, but non-temporal: the bytes are at their MNs after the next fence. */
void recxl_stream(struct recxl_worker *worker, recxl_addr address, const void *from, size_t size);
/* sfence. Later stores and flushes wait until earlier flushes are done, but the worker goes on. */
void recxl_store_fence(struct recxl_worker *worker);

/* Each is also a fence and returns the old value. 1 to 8 bytes, within one 64-byte line. */
uint64_t recxl_exchange(struct recxl_worker *worker, recxl_addr address, unsigned size,
                        uint64_t value);
uint64_t recxl_compare_swap(struct recxl_worker *worker, recxl_addr address, unsigned size,
                            uint64_t expected, uint64_t value);
uint64_t recxl_fetch_add(struct recxl_worker *worker, recxl_addr address, unsigned size,
                         uint64_t addend);

/*
 * Any other atomic, within one line. The first call fences, takes the line and reads it. The second
 * must be the worker's next: it writes `size` bytes of that line, or none, and is a fence too.
 */
void recxl_atomic_open(struct recxl_worker *worker, recxl_addr address, void *to, unsigned size);
void recxl_atomic_close(struct recxl_worker *worker, recxl_addr address, const void *from,
                        unsigned size);

/* Spends the issue slots of instructions that touch no shared memory. */
void recxl_compute(struct recxl_worker *worker, uint64_t instructions);
/* A store to private memory: it takes its turn in the store buffer and is not replicated. */
void recxl_private_store(struct recxl_worker *worker);

/* Does nothing until that model time. The store buffer goes on draining. */
void recxl_sleep_until(struct recxl_worker *worker, uint64_t time_ps);
/*
 * For tests of the memory model: waits until the store buffer has at most `keep` entries, and then
 * lets none leave before `until_ps`, as if the oldest were slow.
 */
void recxl_hold_stores(struct recxl_worker *worker, unsigned keep, uint64_t until_ps);

/*
 * A spin loop that costs the host nothing. Loads the value (within one line) and, if it is still
 * `seen`, sleeps until the line may have changed or a recovery has ended. So call it in a loop.
 * `what` completes "waits for ..." in the report of a stuck run.
 */
void recxl_wait(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t seen,
                const char *what);

/*
 * For those who write a lock or a barrier. The worker's time between these two calls is counted as
 * such in the result. They take no time, and may nest, in which case the outermost counts.
 */
enum recxl_sync {
    RECXL_SYNC_NONE,
    RECXL_SYNC_LOCK,
    RECXL_SYNC_BARRIER,
};
void recxl_sync_begin(struct recxl_worker *worker, enum recxl_sync kind);
void recxl_sync_end(struct recxl_worker *worker);

/*
 * Threads. The first are 0 to plan.workers - 1, and thread i runs on CN i mod cns. If the plan
 * allows it, a CN that rejoins for the g'th time runs thread i + g * plan.workers in the place of
 * each thread i that it had. Ids are never reused.
 */
unsigned recxl_thread(const struct recxl_worker *worker);
/* True from the end of the recovery that followed the thread's death, so its stores are back. */
bool recxl_thread_died(const struct recxl_worker *worker, unsigned thread);
/* One more than the highest id that any thread has had so far. */
unsigned recxl_thread_limit(const struct recxl_worker *worker);

uint64_t recxl_now_ps(const struct recxl_worker *worker);
/* False once --duration is over: the worker should finish its operation and return. */
bool recxl_running(const struct recxl_worker *worker);

/*
 * Output. Each call is a fence and then goes out on the uplink, so what it says is durable.
 * recxl_printf goes to the run's standard output. recxl_report leaves up to RECXL_MAX_REPORT bytes
 * at the switch, in place of the thread's previous report, where they outlive the CN.
 */
#define RECXL_MAX_REPORT ((size_t)64 << 10)
void recxl_printf(struct recxl_worker *worker, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void recxl_report(struct recxl_worker *worker, const void *bytes, size_t size);
/* For a workload's `finish`: a thread's last report, 8-byte aligned, or NULL if it made none. */
const void *recxl_report_of(const struct recxl_worker *worker, unsigned thread, size_t *size);

/* One of the workload's own checks has failed. The run goes on, and its verdict shows it. */
void recxl_check_failed(struct recxl_worker *worker, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
