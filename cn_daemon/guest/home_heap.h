/*
 * The allocator under the C library and the emulator; the program's own is in the support library.
 * What the library allocates for the program, such as a FILE, gets an address that is the same in
 * every run, since the program may store it in shared memory.
 */
#pragma once

#include "libnode/base.h"

bool home_heap_map(void);
void *home_heap_alloc(size_t size);
/* What follows gets addresses that do not depend on the size of the arguments and environment. */
void home_heap_start_afresh(void);
