/*
 * A program is linked statically, so code and data have one address on every CN. So has all this:
 *
 *   the program's file   code and constants     the same everywhere, and free to read
 *                        the C library's data   cn0's copy counts
 *                        the program's data     CXL memory
 *   HOME_HEAP            what the C library allocates, on cn0
 *   SHARED_HEAP          main's second stack, then the heap: CXL memory
 *   SLOTS                for each thread, its stacks, thread-local data and `struct thread`
 *
 * Once the set-up is over, the addresses of CXL memory are mapped without access.
 */
#pragma once

#include "cn_daemon/guest/services.h"

#define PAGE_BYTES ((uintptr_t)4096)
#define MIB ((uintptr_t)1 << 20)

#define HOME_HEAP ((uintptr_t)0x0f0000000000)
#define HOME_HEAP_BYTES (16384 * MIB)

#define STACK_BYTES (24 * MIB)
#define SHARED_HEAP (HEAP_START - STACK_BYTES)

/* From the bottom: a gap, the second stack, a gap, the stack, thread-local data, the rest. */
#define SLOTS ((uintptr_t)0x200000000000)
#define SLOT_BYTES (64 * MIB)
#define SLOT_ESCAPE_TOP (4 * MIB + STACK_BYTES)
#define SLOT_STACK_BOTTOM (SLOT_ESCAPE_TOP + 4 * MIB)
#define SLOT_THREAD_POINTER (SLOT_BYTES - 2 * PAGE_BYTES)
#define SLOT_THREAD (SLOT_BYTES - PAGE_BYTES)
#define MAX_TLS_BYTES (7 * MIB)

/* From the linker. */
extern char __executable_start[], __data_start[], recxl_data_start[], recxl_data_end[];

static inline uintptr_t slot_of(uint32_t id)
{
    return SLOTS + id * SLOT_BYTES;
}

static inline void *pointer_to(uintptr_t address)
{
    return (void *)address; /* NOLINT(performance-no-int-to-ptr): the layout is numbers */
}
