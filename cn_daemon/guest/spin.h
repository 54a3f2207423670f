/*
 * Puts spinning threads to sleep, so that the host need not run each round of their loops.
 *
 * 1. Now and then a probe follows a thread for a few hooks. If its registers, stacks and
 *    thread-local data come back to what they were, and it has changed nothing shared meanwhile,
 *    then it would repeat that for as long as the values that it loaded stay. So it sleeps until
 *    one changes.
 * 2. A loop that counts its rounds never repeats itself. If it does nothing but poll one value, it
 *    polls a copy of that value until its next tick, and then sleeps through the time that it has
 *    used, or until the value changes. So a loop that gives up takes as long as it should.
 * 3. If such a loop goes on for very long, it also naps, for an eighth of the time that it has
 *    spun.
 * 4. The times that loads return would differ in every round. So during a probe a load returns a
 *    token instead, which depends only on its address, and stands for the time.
 */
#pragma once

#include "cn_daemon/guest/hooks.h"
#include "libnode/base.h"

enum {
    MAX_WATCHES = 32,
    READY_TOKENS = 32,
    SAVED_WORDS = 7, /* the six registers that a callee keeps, and the return address */
};

struct watch {
    uintptr_t address;
    size_t size; /* within one line */
    uint8_t bytes[MAX_ATOMIC_BYTES];
};

struct spin {
    uintptr_t last_load; /* 0 after a store */
    bool is_probing;
    int locks_held;
    bool is_in_lock_step; /* see recxl_sys_begin_lock_step */
    uint32_t step_epoch;
    int64_t countdown; /* recxl_spin_countdown, while the thread is not running */
    int64_t period;

    /* The probe. Its anchor is the outermost hook, since deeper frames hold leftovers of ours. */
    unsigned steps;
    const uint64_t *anchor;
    int anchor_locks;
    uint64_t anchor_words[SAVED_WORDS];
    bool has_hash;
    uint64_t hashed_bytes;
    uint64_t hash;
    unsigned watch_count;
    struct watch watches[MAX_WATCHES];
    unsigned rounds;
    uint64_t token_ps[READY_TOKENS]; /* the first is 0 */

    /* The polls in a row. */
    uint64_t polls;
    struct watch polled;
    uint64_t first_poll_ps;
    uint64_t last_poll_ps;
};

/* Hooks until the next probe. */
extern int64_t recxl_spin_countdown;

void spin_record_load(struct spin *spin, uintptr_t address, const void *bytes, size_t size);
void spin_end_probe(struct spin *spin);
/* From recxl_tick. */
void spin_catch_up(void);
/* Time that passes in a pause or a yield is no work between two polls. */
void spin_note_delay(uint64_t span_ps);

static inline uint64_t spin_ready_ps(const struct spin *spin, uint64_t ready)
{
    return ready < READY_TOKENS ? spin->token_ps[ready] : ready;
}

static inline uint64_t spin_ready(struct spin *spin, uintptr_t address, uint64_t ready_ps)
{
    if (UNLIKELY(spin->is_probing)) {
        uint64_t token = 1 + address / sizeof(uint32_t) % (READY_TOKENS - 1);
        spin->token_ps[token] = ready_ps;
        return token;
    }
    return ready_ps;
}

/* Macros, as `now` is declared after this file. */
#define spin_note_load(address, bytes, size)                           \
    do {                                                               \
        now.thread->spin.last_load = (address);                        \
        if (UNLIKELY(now.thread->spin.is_probing)) {                   \
            spin_record_load(&now.thread->spin, address, bytes, size); \
        }                                                              \
    } while (0)

/* The thread has changed, or looked at, something that no watch can follow. */
#define spin_note_effect()                           \
    do {                                             \
        now.thread->spin.last_load = 0;              \
        if (UNLIKELY(now.thread->spin.is_probing)) { \
            spin_end_probe(&now.thread->spin);       \
        }                                            \
    } while (0)
