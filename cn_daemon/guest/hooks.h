/* What the rewriter puts into a program. Any address may be shared or private. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    MAX_HOOK_LOAD_BYTES = 64,
    MAX_ATOMIC_BYTES = 16,
    MAX_STACK_WORDS = 128, /* of one call's arguments */
};

/* Each block subtracts its instructions. Loops and functions call recxl_tick once it is below 0. */
extern int64_t recxl_budget;
extern uint64_t recxl_private_stores;
void recxl_tick(void);

/* Locals whose address may reach another thread are on a second stack. Main's is shared memory. */
extern uintptr_t recxl_escape_top;

/* These return where the program's own load is to read. A poll is one that decides a branch. */
const void *recxl_load_at(const void *from, size_t size);
const void *recxl_poll_at(const void *from, size_t size);
void recxl_store_at(void *to, uint64_t value, size_t size);
/* As memmove and memset. */
void *recxl_copy(void *to, const void *from, size_t size);
void *recxl_fill(void *to, int byte, size_t size);

/*
 * Between these two, the program's own instruction works on the bytes that the first returns, as
 * an atomic. A size of 0 means that it is not known.
 */
void *recxl_open_at(void *address, size_t size);
void recxl_close(void);
void recxl_mfence(void);
void recxl_pause(void);
/* Model time in cycles. It is also left in recxl_cycles_read, for inline assembly. */
uint64_t recxl_cycles(void);
extern uint64_t recxl_cycles_read;
