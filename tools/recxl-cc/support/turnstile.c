/*
 * A cohort lock (Dice, Marathe and Shavit) of two MCS queues: one of each CN's threads, and one of
 * the CNs. Each waiter watches a line of its own, and only a CN's first thread queues with others.
 *
 * 1. The turn stays on a CN, where the lock and its data are cached, at most MOST_IN_A_ROW times.
 *    Both queues are first come, first served. So no thread starves.
 * 2. A waiter that gives up leaves its place behind. Whoever passes the turn skips it and frees it.
 * 3. A death can break a queue anywhere. So each epoch has a turnstile of its own, and after a
 *    recovery all queue again. That is safe because only the lock's word gives mutual exclusion.
 */
#include "tools/recxl-cc/support/turnstile.h"

#include <stdlib.h>

#include "cn_daemon/guest/recxl.h"
#include "tools/recxl-cc/support/registry.h"

enum {
    MOST_IN_A_ROW = 16
};

enum place_state {
    WAITING,
    GONE,
    AT_FRONT, /* in a CN's queue, each value above this also hands over the CN's turn */
};

/* Places name each other by their line in the heap, plus 1, since a wait watches 32 bits. */
struct place {
    _Alignas(LINE) uint32_t state;
    uint32_t next;
};

/*
 * A CN can queue again while its last thread is still passing the turn on, but not get the turn. So
 * two places are enough.
 */
struct cohort {
    _Alignas(LINE) uint32_t tail;
    uint32_t current;
    struct place *places[2];
};

struct turnstile {
    _Alignas(LINE) uint32_t tail;
    struct cohort cohorts[];
};

static __thread struct place *own_place;

static uint32_t name_of(const struct place *place)
{
    return (uint32_t)(((uintptr_t)place - HEAP_START) / LINE) + 1;
}

static struct place *place_named(uint32_t name)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return (struct place *)(HEAP_START + (uintptr_t)(name - 1) * LINE);
}

/* Returns the place's state, or GONE after a recovery or the deadline. The place is then lost. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the exchange writes it */
static uint32_t join(uint32_t *tail, struct place **kept, uint32_t epoch, uint64_t deadline_ps,
                     const char *what)
{
    if (*kept == NULL) {
        *kept = allocate_lines(sizeof **kept);
    }
    struct place *place = *kept;
    place->state = WAITING;
    place->next = 0;
    uint32_t before = __atomic_exchange_n(tail, name_of(place), __ATOMIC_SEQ_CST);
    if (before == 0) {
        return AT_FRONT;
    }
    STORE(place_named(before)->next, name_of(place));
    uint32_t state;
    while ((state = LOAD(place->state)) == WAITING) {
        if (recxl_sys_epoch() != epoch ||
            (!recxl_sys_wait(&place->state, WAITING, deadline_ps, what) &&
             __sync_bool_compare_and_swap(&place->state, WAITING, GONE))) {
            *kept = NULL;
            return GONE;
        }
    }
    return state;
}

/* NULL if the queue has ended there, or a recovery has come. */
static struct place *successor_of(uint32_t *tail, struct place *place, uint32_t epoch)
{
    uint32_t next = LOAD(place->next);
    if (next == 0 && __sync_bool_compare_and_swap(tail, name_of(place), 0)) {
        return NULL;
    }
    while (next == 0 && (next = LOAD(place->next)) == 0) {
        if (recxl_sys_epoch() != epoch) {
            return NULL;
        }
        recxl_sys_wait(&place->next, 0, NO_DEADLINE, "a thread to join a lock's queue");
    }
    return place_named(next);
}

/* False if nobody is there to take it. */
static bool pass(uint32_t *tail, struct place *from, uint32_t state, uint32_t epoch)
{
    struct place *place = successor_of(tail, from, epoch);
    while (place != NULL && !__sync_bool_compare_and_swap(&place->state, WAITING, state)) {
        struct place *gone = place;
        place = successor_of(tail, gone, epoch);
        if (recxl_sys_epoch() == epoch) {
            free(gone);
        }
    }
    return place != NULL;
}

/* In a queue of an earlier epoch, somebody may yet write to the thread's place. */
static void drop_place_if_stale(uint32_t epoch)
{
    if (recxl_sys_epoch() != epoch) {
        own_place = NULL;
    }
}

static bool enter_in_epoch(struct turn *turn, uint64_t deadline_ps, const char *what)
{
    struct cohort *cohort = turn->cohort;
    uint32_t state = join(&cohort->tail, &own_place, turn->epoch, deadline_ps, what);
    turn->in_a_row = state - AT_FRONT;
    if (state != AT_FRONT) {
        return state != GONE;
    }
    uint32_t other = !cohort->current;
    if (join(&turn->turnstile->tail, &cohort->places[other], turn->epoch, deadline_ps, what) ==
        GONE) {
        pass(&cohort->tail, own_place, AT_FRONT, turn->epoch);
        drop_place_if_stale(turn->epoch);
        return false;
    }
    cohort->current = other;
    return true;
}

bool turnstile_enter(NOT_KEPT struct turn *turn, const void *lock, uint64_t deadline_ps,
                     const char *what)
{
    size_t bytes = sizeof(struct turnstile) + recxl_node_count() * sizeof(struct cohort);
    do {
        turn->epoch = recxl_sys_epoch();
        turn->turnstile = registry_get(lock, turn->epoch, bytes);
        turn->cohort = &turn->turnstile->cohorts[recxl_node_id()];
        if (enter_in_epoch(turn, deadline_ps, what)) {
            return true;
        }
    } while (recxl_sys_epoch() != turn->epoch);
    return false;
}

bool turnstile_has_waiters(NOT_KEPT const struct turn *turn)
{
    return LOAD(own_place->next) != 0 ||
           LOAD(turn->cohort->places[turn->cohort->current]->next) != 0;
}

void turnstile_leave(NOT_KEPT const struct turn *turn)
{
    struct cohort *cohort = turn->cohort;
    struct place *of_cohort = cohort->places[cohort->current];
    uint32_t turns = turn->in_a_row + 1;
    if (turns == MOST_IN_A_ROW) {
        pass(&turn->turnstile->tail, of_cohort, AT_FRONT, turn->epoch);
        pass(&cohort->tail, own_place, AT_FRONT, turn->epoch);
    } else if (!pass(&cohort->tail, own_place, AT_FRONT + turns, turn->epoch)) {
        pass(&turn->turnstile->tail, of_cohort, AT_FRONT, turn->epoch);
    }
    drop_place_if_stale(turn->epoch);
}
