/*
 * The allocator under the C library and the emulator; the program's own is in the support library.
 * What the library allocates for the program, such as a FILE, gets an address that is the same in
 * every run, since the program may store it in shared memory.
 */
#pragma once

#include "libnode/base.h"

void *libc_heap_alloc(size_t size);
/*
 * Skips ahead, so that later addresses do not depend on the size of the arguments and environment.
 */
void libc_heap_start_afresh(void);
