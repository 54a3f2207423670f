/* The program's accesses: which memory an address is in, and how to reach it. */
#pragma once

#include "cn_daemon/core/window.h"
#include "cn_daemon/guest/checkpoint.h"
#include "cn_daemon/guest/pages.h"
#include "cn_daemon/guest/publish.h"

/* In the model, the program's data comes first, then the heap, and then publish.c's table. */
static inline bool shared_address(uintptr_t pointer, recxl_addr *address)
{
    if (pointer - SHARED_HEAP < now.heap_bytes) {
        *address = RECXL_HEAP_START + now.data_bytes + (pointer - SHARED_HEAP);
        return true;
    }
    *address = RECXL_HEAP_START + (pointer - (uintptr_t)recxl_data_start);
    return pointer - (uintptr_t)recxl_data_start < now.data_bytes ||
           (pointer >= SLOTS && publish_translate(pointer, address));
}

/*
 * Whether the address is shared, and the set-up is over, so that only the model has its bytes. That
 * is taken to be so for the locals of a thread on another CN, since nothing else could be meant.
 */
static inline bool is_in_model(uintptr_t pointer)
{
    recxl_addr ignored;
    uint32_t id;
    return now.is_timed &&
           (shared_address(pointer, &ignored) ||
            (is_in_second_stack(pointer, &id) && id != handle_id(now.thread->handle) &&
             id % now.cpu->host->cns != now.cpu->host->id));
}

/* Turns the instructions that the program has run since the last call into time. It may switch. */
static inline void memory_spend(void)
{
    uint64_t instructions = (uint64_t)(now.budget_granted - recxl_budget);
    uint64_t stores = recxl_private_stores;
    now.budget_granted = recxl_budget;
    recxl_private_stores = 0;
    now.polled = NULL;
    if (UNLIKELY(now.worker == NULL)) {
        now.setup_ps += instructions * now.slot_ps;
    } else {
        host_run_private(now.worker, instructions, stores);
    }
}

/* The model must hear of all that the thread has done, in order, before it hears of an access. */
static inline void memory_prepare(void)
{
    if (UNLIKELY(now.has_open_pages)) {
        pages_close();
    }
    memory_spend();
}

/* The same, before anything but an access. It also lets the other cores catch up with this one. */
static inline void memory_sync(void)
{
    memory_prepare();
    if (now.worker != NULL) {
        recxl_compute(now.worker, 0);
    }
}

/* A load and a store for each 32 bytes, as the C library's memcpy makes. */
static inline uint64_t copy_instructions(size_t size)
{
    return (size + 15) / 16;
}

enum memory_kind {
    MEMORY_DIRECT, /* the thread's own, a constant, or nobody's, which faults as it would anywhere
                    */
    MEMORY_SHARED,
    MEMORY_NEIGHBOUR, /* private to another thread of this CN */
    MEMORY_LIBC,      /* the C library's own data, which is on cn0 */
};

/* Ends the run if the address is in the private memory of another CN. */
enum memory_kind memory_classify(uintptr_t pointer, size_t size, recxl_addr *address);

/* Behind the stubs in spin.c, which give them their public names. */
struct loaded memory_issue_load(const void *from, size_t size, uint64_t address_ready);
struct loaded memory_load(const void *from, size_t size, uint64_t address_ready,
                          struct caller caller);
void *memory_open(void *address, size_t size);
/* Like recxl_close, but returns whether it wrote, and leaves the spin detector to the caller. */
bool memory_close(void);
