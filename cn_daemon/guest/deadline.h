/* The program's clock, and its deadlines in the model's time. */
#pragma once

#include "cn_daemon/guest/interrupts.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/setup.h"

/* A longer sleep is taken to be for ever, which keeps sums of times within 64 bits. */
#define LONGEST_SLEEP_PS (1000000 * PS_PER_S)

static inline uint64_t clock_ps(void)
{
    memory_sync();
    return now.setup_ps + (now.is_timed ? recxl_now_ps(now.worker) : 0);
}

/*
 * Says until when the thread may sleep, or is false once the deadline has passed or it is
 * interrupted. During the set-up no other thread exists that could end a wait. So a wait with a
 * deadline just moves the clock on, and a wait without one ends the set-up.
 */
static inline bool deadline_allows_sleep(uint64_t deadline_ps, uint64_t *until_ps)
{
    uint64_t now_ps = clock_ps();
    if (deadline_ps <= now_ps || (deadline_ps != NO_DEADLINE && interrupt_ends_wait())) {
        return false;
    }
    bool for_ever = deadline_ps - now_ps > LONGEST_SLEEP_PS;
    if (!now.is_timed && !for_ever && deadline_ps < LONGEST_SLEEP_PS) {
        uint64_t alarm_ps = now.cpu->host->alarm_ps;
        now.setup_ps =
            alarm_ps != 0 ? min_u64(deadline_ps, max_u64(alarm_ps, now_ps)) : deadline_ps;
        interrupt_check_alarm(now.cpu->host, 0);
        return false;
    }
    setup_end();
    *until_ps = for_ever ? NEVER : deadline_ps - now.setup_ps;
    return true;
}
