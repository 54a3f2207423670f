/*
 * 1. The first would-be owner that finds a lock taken waits on its word, for a few tries. That is
 * fastest where collisions are rare. All others queue in the turnstile, whose first waits on the
 * word.
 * 2. A waiter on the word raises a flag there, which sends newcomers to the queue. So a thread that
 *    frees a lock cannot take it again and again before the others notice. Only the thread that
 *    fetched the lock from another CN may, and only RETAKES times.
 * 3. The flags are only hints. One that a dead thread has left sends the next thread through the
 *    turnstile, and that thread clears it.
 */
#include "tools/recxl-cc/support/locks.h"

#include "tools/recxl-cc/support/turnstile.h"

enum {
    DIRECT_TRIES = 4,
    RETAKES = 8,
};

static uint32_t flags_of(const struct claim *claim)
{
    return claim->kind == CLAIM_UNIT ? LOCK_QUEUED : LOCK_QUEUED | LOCK_PENDING;
}

static bool owner_died(const struct claim *claim, uint32_t seen)
{
    return claim->kind != CLAIM_UNIT && lock_owner(seen) != 0 && recxl_sys_died(lock_owner(seen));
}

static bool is_reader(const struct claim *claim)
{
    return claim->kind >= CLAIM_READER;
}

static bool has_readers(const struct claim *claim, uint32_t seen)
{
    return claim->kind != CLAIM_UNIT && (seen & LOCK_READERS) && (seen & (LOCK_READERS - 1));
}

/* Whoever is pending is a writer, and came before a reader that sees the flag. */
static bool is_available(const struct claim *claim, uint32_t seen)
{
    if (claim->kind == CLAIM_UNIT) {
        return (seen & ~LOCK_QUEUED) > 0;
    }
    if (has_readers(claim, seen)) {
        return claim->kind == CLAIM_OVERTAKING_READER ||
               (is_reader(claim) && (seen & LOCK_PENDING) == 0);
    }
    return lock_owner(seen) == 0 || (claim->kind == CLAIM_ROBUST_OWNER && owner_died(claim, seen));
}

/* Returns 0, EOWNERDEAD, or EAGAIN with the word's new value. */
static int take(const struct claim *claim, uint32_t *seen, uint32_t queued)
{
    uint32_t before = *seen;
    uint32_t after = recxl_sys_self();
    if (claim->kind == CLAIM_UNIT) {
        after = (before & ~LOCK_QUEUED) - 1;
    } else if (is_reader(claim)) {
        after = (has_readers(claim, before) ? before & ~LOCK_QUEUED : LOCK_READERS) + 1;
    }
    *seen = __sync_val_compare_and_swap(claim->word, before, after | queued);
    if (*seen != before) {
        return EAGAIN;
    }
    return claim->kind == CLAIM_ROBUST_OWNER && lock_owner(before) != 0 ? EOWNERDEAD : 0;
}

/* The owner's last stores may have come back only just now, and freed the lock. */
static bool is_orphaned(const struct claim *claim, uint32_t seen)
{
    if (claim->kind == CLAIM_ROBUST_OWNER || !owner_died(claim, seen) ||
        lock_owner(LOAD(*claim->word)) != lock_owner(seen)) {
        return false;
    }
    if (claim->kind != CLAIM_MUTEX) {
        recxl_sys_give_up(claim->what, claim->word, lock_owner(seen));
    }
    return true;
}

/* Returns EAGAIN with the word's new value, or why the caller has to stop. */
static int await_change(const struct claim *claim, uint32_t *seen, uint32_t flag)
{
    if (is_orphaned(claim, *seen)) {
        return ESRCH;
    }
    if (!recxl_sys_wait(claim->word, *seen, claim->deadline_ps, claim->what)) {
        __sync_fetch_and_and(claim->word, ~flag);
        return ETIMEDOUT;
    }
    *seen = LOAD(*claim->word);
    return EAGAIN;
}

/* EAGAIN if the caller has to queue. */
static int take_directly(const struct claim *claim, uint32_t seen)
{
    int outcome = EAGAIN;
    bool is_pending = false;
    for (unsigned tries = 0; outcome == EAGAIN && tries < DIRECT_TRIES; tries++) {
        if (!is_pending && (seen & flags_of(claim))) {
            break;
        }
        if (is_available(claim, seen)) {
            outcome = take(claim, &seen, seen & LOCK_QUEUED);
        } else if (claim->kind >= CLAIM_UNIT || (is_pending && (seen & LOCK_PENDING) == 0)) {
            break;
        } else if (!is_pending) {
            seen = __sync_fetch_and_or(claim->word, LOCK_PENDING);
            is_pending = (seen & flags_of(claim)) == 0;
            seen |= LOCK_PENDING;
        } else {
            outcome = await_change(claim, &seen, LOCK_PENDING);
        }
    }
    return outcome;
}

/* Where the word is on another CN, a guess that the lock is free saves a miss. */
static int take_in_turn(const struct claim *claim, const struct turn *turn)
{
    bool guesses = turn->in_a_row == 0 && claim->kind < CLAIM_UNIT;
    uint32_t seen = guesses ? LOCK_QUEUED : LOAD(*claim->word);
    int outcome = EAGAIN;
    for (unsigned round = 0; outcome == EAGAIN; round++) {
        if ((seen & LOCK_QUEUED) == 0 && (round > 1 || !is_available(claim, seen))) {
            seen = __sync_or_and_fetch(claim->word, LOCK_QUEUED);
        }
        outcome = is_available(claim, seen)
                      ? take(claim, &seen, turnstile_has_waiters(turn) ? LOCK_QUEUED : 0)
                      : await_change(claim, &seen, LOCK_QUEUED);
    }
    return outcome;
}

static int take_or_queue(const struct claim *claim, uint32_t seen)
{
    struct thread_record *self = support_self;
    struct turn turn;
    if ((seen & flags_of(claim)) && is_available(claim, seen) && self->fetched == claim->word &&
        self->retakes > 0) {
        self->retakes--;
        int outcome = take(claim, &seen, seen & LOCK_QUEUED);
        if (outcome != EAGAIN) {
            return outcome;
        }
    }
    int outcome = take_directly(claim, seen);
    if (outcome != EAGAIN) {
        return outcome;
    }
    if (!turnstile_enter(&turn, claim->word, claim->deadline_ps, claim->what)) {
        return ETIMEDOUT;
    }
    outcome = take_in_turn(claim, &turn);
    if (turn.in_a_row == 0 && !is_reader(claim)) {
        self->fetched = claim->word;
        self->retakes = RETAKES;
    }
    turnstile_leave(&turn);
    return outcome;
}

/* A flag may be stale, so it does not keep a try from a lock that is free. */
static bool may_try(const struct claim *claim, uint32_t seen)
{
    bool defers = claim->kind == CLAIM_READER_IF_QUIET ||
                  (claim->kind == CLAIM_READER && has_readers(claim, seen));
    return is_available(claim, seen) && !(defers && (seen & flags_of(claim)));
}

static int try_to_take(const struct claim *claim, uint32_t seen)
{
    int outcome = EAGAIN;
    while (outcome == EAGAIN && may_try(claim, seen)) {
        outcome = take(claim, &seen, seen & LOCK_QUEUED);
    }
    return outcome == EAGAIN ? ETIMEDOUT : outcome;
}

static bool is_own(const struct claim *claim, uint32_t seen)
{
    return claim->checks_owner && lock_owner(seen) == recxl_sys_self();
}

static int acquire(const struct claim *claim)
{
    uint32_t seen = claim->kind < CLAIM_UNIT ? 0 : LOAD(*claim->word);
    if (claim->kind < CLAIM_UNIT && take(claim, &seen, 0) == 0) {
        return 0;
    }
    if (is_own(claim, seen)) {
        return EDEADLK;
    }
    if (claim->deadline_ps == 0) {
        return try_to_take(claim, seen);
    }
    int outcome = take_or_queue(claim, seen);
    /* A semaphore may have units for more than those who were ahead in the queue. */
    return outcome == ETIMEDOUT && claim->kind == CLAIM_UNIT
               ? try_to_take(claim, LOAD(*claim->word))
               : outcome;
}

/* A try that fails at once has only loaded the word, so a loop of them can sleep on it. */
int lock_acquire(NOT_KEPT const struct claim *claim)
{
    if (claim->deadline_ps == 0) {
        uint32_t seen = LOAD(*claim->word);
        if (!may_try(claim, seen) && !is_own(claim, seen)) {
            return is_orphaned(claim, seen) ? ESRCH : ETIMEDOUT;
        }
    }
    int outcome;
    do {
        recxl_sys_begin_lock_step();
        outcome = acquire(claim);
        recxl_sys_end_lock_step(outcome == 0 && claim->kind != CLAIM_UNIT ? STEP_TOOK : STEP_OTHER);
    } while (claim->kind != CLAIM_UNIT && support_ended_early(outcome, claim->deadline_ps));
    return outcome;
}

void lock_release(uint32_t *word)
{
    recxl_sys_begin_lock_step();
    __sync_fetch_and_and(word, LOCK_QUEUED | LOCK_PENDING);
    recxl_sys_end_lock_step(STEP_FREED);
}

bool lock_release_either(uint32_t *word)
{
    recxl_sys_begin_lock_step();
    uint32_t seen = LOAD(*word);
    uint32_t held = seen & (LOCK_READERS - 1);
    __sync_fetch_and_sub(word, seen & LOCK_READERS ? held > 0 : held);
    recxl_sys_end_lock_step(STEP_FREED);
    return (seen & LOCK_READERS) != 0;
}

bool support_lock(uint32_t *word)
{
    COUNT_TIME_AS(lock);
    struct claim claim = {word, CLAIM_ROBUST_OWNER, false, NO_DEADLINE, "a lock of the C library"};
    return lock_acquire(&claim) == EOWNERDEAD;
}

void support_unlock(uint32_t *word)
{
    COUNT_TIME_AS(lock);
    lock_release(word);
}
