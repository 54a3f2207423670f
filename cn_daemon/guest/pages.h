/*
 * Library code was not rewritten, so it faults on shared memory. The page is then filled from the
 * model and opened. At the thread's next hook, the bytes that differ become stores, and it closes.
 * A program without data races cannot tell this from separate accesses.
 */
#pragma once

#include "libnode/base.h"

/* From a thread. False if the address is not shared, or its page is open already. */
bool pages_can_open(uintptr_t address);
void pages_open(uintptr_t address);
void pages_close(void);
/* The thread is losing the host, and no other may see its pages. pages_open brings them back. */
void pages_park(void);
