/* Signals, and the sleeps that they end. */
#pragma once

#include <signal.h>

#include "tools/recxl-cc/support/support.h"

#define PS_PER_NS UINT64_C(1000)
#define PS_PER_US UINT64_C(1000000)
#define PS_PER_MS UINT64_C(1000000000)
#define PS_PER_S UINT64_C(1000000000000)

/* How many handlers the thread has run, and how many of those lacked SA_RESTART. */
extern __thread unsigned signals_handled;
extern __thread unsigned signals_not_restarted;

/* Signal n is bit n - 1, as in the first word of a sigset_t. */
static inline uint64_t signal_bits(NOT_KEPT const sigset_t *set)
{
    return set->__val[0];
}

/* Returns the old mask, after it has run the handlers that the new one lets through. */
uint64_t signals_block_only(uint64_t mask);
void signals_send_to_process(int number, int code);
void signals_take(void);
/* From main, when it is interrupted. */
void alarm_check(void);

/*
 * A cancellation point. It ends early, and returns the time that is left, once `signals_handled` is
 * no longer `handled`.
 */
uint64_t support_sleep(uint64_t span_ps, unsigned handled);
struct timespec support_timespec(uint64_t time_ps);
