/*
 * The program's reads and writes, the C library's own included. The kernel cannot reach shared
 * memory, so they go through a private buffer, and standard output and error go up to the switch.
 */
#pragma once

#include "libnode/base.h"

/* Before the emulator opens anything: keeps the low descriptors for the program. */
void streams_reserve(void);
/* On cn0, before the program starts. */
bool streams_hand_over(void);
