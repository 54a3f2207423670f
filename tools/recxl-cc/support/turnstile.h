/* The queue in front of a contended lock. It lets one thread at a time go for the lock's word. */
#pragma once

#include "tools/recxl-cc/support/support.h"

struct turn {
    struct turnstile *turnstile;
    struct cohort *cohort;
    uint32_t epoch;
    uint32_t in_a_row; /* the turns that its CN has had before this one */
};

/* Waits for the caller's turn. False once the deadline has passed. */
bool turnstile_enter(NOT_KEPT struct turn *turn, const void *lock, uint64_t deadline_ps,
                     const char *what);
/* May miss a thread that is just joining, or count one that has given up. */
bool turnstile_has_waiters(NOT_KEPT const struct turn *turn);
void turnstile_leave(NOT_KEPT const struct turn *turn);
