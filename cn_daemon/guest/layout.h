/*
 * The addresses of a program. It is linked statically, so its code and data have the same address
 * on every CN. The runtime maps the rest at fixed addresses, so a pointer means the same
 * everywhere.
 *
 *   the program's file   code and constants     the same everywhere, and free to read
 *                        the C library's data   only what cn0 has there counts
 *                        the program's data     CXL memory
 *   LIBC_HEAP            what the C library allocates, on cn0
 *   SHARED_HEAP          main's second stack, then the heap: CXL memory
 *   SLOTS                for each thread, its stacks, thread-local data and `struct thread`. A
 * second stack becomes CXL memory when it is published (publish.h)
 *
 * Once the set-up is over, the addresses of CXL memory are mapped without access, so that code
 * which bypasses the hooks faults instead of reading stale bytes.
 */
#pragma once

#include <sys/mman.h>

#include "cn_daemon/guest/services.h"

#define PAGE_BYTES ((uintptr_t)4096)
#define MIB ((uintptr_t)1 << 20)

#define LIBC_HEAP ((uintptr_t)0x0f0000000000)
#define LIBC_HEAP_BYTES (16384 * MIB)

#define STACK_BYTES (24 * MIB)
#define SHARED_HEAP (HEAP_START - STACK_BYTES)

/* From the bottom, after a gap each: the second stack, the third, the machine's. Then thread-local
 * data, and the rest. */
#define SLOTS ((uintptr_t)0x200000000000)
#define SLOT_BYTES (92 * MIB)
#define SLOT_ESCAPE_TOP (4 * MIB + STACK_BYTES)
#define SLOT_PRIVATE_TOP (SLOT_ESCAPE_TOP + 4 * MIB + STACK_BYTES)
#define SLOT_STACK_BOTTOM (SLOT_PRIVATE_TOP + 4 * MIB)
#define SLOT_THREAD_POINTER (SLOT_BYTES - 2 * PAGE_BYTES)
#define SLOT_THREAD (SLOT_BYTES - PAGE_BYTES)
#define MAX_TLS_BYTES (7 * MIB)

/* From the linker. */
extern char __data_start[], recxl_data_start[], recxl_data_end[];

static inline uintptr_t slot_of(uint32_t id)
{
    return SLOTS + id * SLOT_BYTES;
}

static inline void *pointer_to(uintptr_t address)
{
    return (void *)address; /* NOLINT(performance-no-int-to-ptr): the layout is numbers */
}

static inline bool is_in_libc_heap(uintptr_t address)
{
    return address - LIBC_HEAP < LIBC_HEAP_BYTES;
}

/* Maps zeroes at `start`. `flags` has MAP_FIXED or MAP_FIXED_NOREPLACE. Sets errno if it fails. */
static inline bool map_zeroes(uintptr_t start, size_t bytes, int access, int flags)
{
    return mmap(pointer_to(start), bytes, access,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0) != MAP_FAILED;
}
