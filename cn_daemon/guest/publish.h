/*
 * Makes a thread's locals shared once another thread may have a pointer to them. Until then its
 * second stack is private and costs nothing, as the paper's private data does (section VI).
 *
 * 1. Before a pointer into its second stack leaves the thread, it takes a region of the heap,
 * copies the stack there, and notes the region in a table in CXL memory. Only then does it store
 * the pointer. So under TSO, whoever sees the pointer can see the table's entry and the copy.
 * 2. The stack keeps its addresses. Each CN looks a thread up in the table once, and from then on
 *    translates those addresses. A thread's id is never reused, so that cannot go stale.
 * 3. A pointer in disguise is not noticed. It works within the CN, and its use there keeps the
 * stack private for good, since the copy could miss a store. On another CN it ends the run.
 */
#pragma once

#include "cn_daemon/guest/state.h"

#define REGION_UNIT (2 * MIB)
#define REGION_TABLE_BYTES ((MAX_THREADS * sizeof(uint16_t) + PAGE_BYTES - 1) & -PAGE_BYTES)

/* Whether it is in the second stack of a thread other than main, and if so of which. */
static inline bool is_in_second_stack(uintptr_t pointer, uint32_t *id)
{
    if (pointer - slot_of(1) >= (MAX_THREADS - 1) * SLOT_BYTES) {
        return false;
    }
    *id = (uint32_t)((pointer - SLOTS) / SLOT_BYTES);
    return slot_of(*id) + SLOT_ESCAPE_TOP - 1 - pointer < STACK_BYTES;
}

/* False unless this CN knows that the stack is published. */
bool publish_translate(uintptr_t pointer, recxl_addr *address);
/* The same for another thread's stack, but it asks the table if it must. That takes time. */
bool publish_look_up(uintptr_t pointer, recxl_addr *address);

void publish_stack(void);

/* The word is about to leave the thread. Its top 16 bits may be a tag. */
static inline void publish_word(uint64_t word)
{
    if (UNLIKELY((word & low_bits(48)) - now.unpublished_start < now.unpublished_bytes)) {
        publish_stack();
    }
}

/* The same for bytes that will be at `to`. A pointer may be aligned there, or among the bytes. */
void publish_bytes(uintptr_t to, const void *bytes, size_t size);

/* This CN is told of a thread's region, and closes its own mapping of the stack. */
void publish_learn(struct host *host, uint32_t id, uint16_t region);
/* Sets what `now` says of the thread's own addresses. */
void publish_enter(const struct thread *thread);
/* The thread has ended, so another can have its region. */
void publish_release(struct host *host, const struct thread *thread);
