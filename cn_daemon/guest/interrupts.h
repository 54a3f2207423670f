/*
 * An interruption makes a thread look at its signals, its cancellation and the alarm, all of which
 * the support library keeps in shared memory. It is a message, and so reaches the thread's CN
 * before any later store of the sender's can be seen there.
 *
 * The thread takes it at its next tick or library call. In a lock, a barrier or the like it does
 * not, but each wait whose deadline is not NO_DEADLINE ends as if that had passed. The support
 * library then backs out as far as it must, and takes the interruption itself.
 */
#pragma once

#include "cn_daemon/guest/state.h"

void interrupt_receive(struct host *host, uint32_t handle);
/* Interrupts main if the alarm's time has come, or else makes that a timer. */
void interrupt_check_alarm(struct host *host, uint64_t now_ps);

static inline bool interrupt_is_due(void)
{
    return now.cpu->task->is_interrupted && now.thread->libc_depth == 0 &&
           now.thread->sync_depth == 0;
}

void interrupt_take_if_due(void);
/* Whether a wait that can be interrupted has to end now. */
bool interrupt_ends_wait(void);
