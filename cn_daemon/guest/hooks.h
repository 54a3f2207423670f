/* What the rewriter puts into a program. Any address may be shared or private. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    MAX_HOOK_BYTES = 64, /* of one load or store */
    MAX_ATOMIC_BYTES = 16,
    MAX_STACK_WORDS = 128, /* of one call's arguments */
    MAX_CLEARED_BYTES = 256,
    READY_ARGUMENTS = 6,
    MAX_PARAMETER_BYTES = 256, /* of a function that a core can run ahead in */
};

/*
 * A core can run ahead in the functions of this section. Each has the marker before its first
 * instruction, twice, so that a call through a guessed pointer can be told from a wild jump.
 */
#define RUN_AHEAD_SECTION "recxl_text"
#define RUN_AHEAD_MARKER 0x6c78636572cccccc

/* Each block subtracts its instructions. Loops and functions call recxl_tick once it is below 0. */
extern int64_t recxl_budget;
extern uint64_t recxl_private_stores;
void recxl_tick(void);

/* Locals whose address may reach another thread are on a second stack. Main's is shared memory. */
extern uintptr_t recxl_escape_top;
/* The other arrays and locals with an address are on a third, to keep the machine's stack small. */
extern uintptr_t recxl_private_top;

/*
 * A value's `ready` says when the loads that it was computed from are done. The program only takes
 * the largest of two, and hands it on. Those of a call's arguments go here, and then its result's.
 */
extern __thread uint64_t recxl_ready[READY_ARGUMENTS + 1];

struct loaded {
    const void *bytes; /* where the program's own load is to read */
    uint64_t ready;
};

/* A poll is a load that decides a branch. */
struct loaded recxl_issue_load(const void *from, size_t size, uint64_t address_ready);
struct loaded recxl_issue_poll(const void *from, size_t size, uint64_t address_ready);
/* A value of more than 8 bytes is in recxl_staged instead. */
void recxl_issue_store(void *to, uint64_t value, size_t size, uint64_t address_ready,
                       uint64_t value_ready);
extern uint8_t recxl_staged[MAX_CLEARED_BYTES];
/* As memmove and memset. */
void *recxl_copy(void *to, const void *from, size_t size);
void *recxl_fill(void *to, int byte, size_t size);

/* While this is not 0, the program calls the four below. */
extern uint64_t recxl_running_ahead;
/* Where to make a private access, in place of `address`. */
const void *recxl_ahead_load(const void *address, size_t size);
void *recxl_ahead_store(void *address, size_t size);
/* Before a call of code that may not have been rewritten. */
void recxl_ahead_call(const void *function);
/* Before anything else that could not be undone. */
_Noreturn void recxl_ahead_stop(void);

/* Before an atomic that may store this word, which may be a pointer to a local. */
void recxl_publish(uint64_t word);
/*
 * Between these two, the program's own instruction works on the bytes that the first returns, as
 * an atomic. A size of 0 means that it is not known.
 */
void *recxl_open_at(void *address, size_t size);
void recxl_close(void);
void recxl_mfence(void);
void recxl_sfence(void);
/* `kind` is an enum recxl_flush. */
void recxl_flush_at(const void *pointer, uint64_t kind);
/* The last store, to these bytes, was non-temporal. It may be called while running ahead. */
void recxl_streamed(const void *pointer, size_t size);
void recxl_pause(void);
/* Model time in cycles. It is also left in recxl_cycles_read, for inline assembly. */
uint64_t recxl_cycles(void);
extern uint64_t recxl_cycles_read;
