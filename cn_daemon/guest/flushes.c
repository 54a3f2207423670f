/* The program's cache flushes. Private memory, and all memory during the set-up, needs none. */
#include "cn_daemon/core/flush.h"
#include "cn_daemon/guest/memory.h"

static bool prepare(const void *pointer, recxl_addr *address)
{
    if (!now.is_timed || !shared_address((uintptr_t)pointer, address)) {
        return false;
    }
    spin_note_effect();
    memory_sync();
    return true;
}

void recxl_flush_at(const void *pointer, uint64_t kind)
{
    recxl_addr address;
    if (prepare(pointer, &address)) {
        recxl_flush(now.worker, address, (enum recxl_flush)kind);
    }
}

void recxl_streamed(const void *pointer, size_t size)
{
    recxl_addr address;
    if (!recxl_running_ahead && prepare(pointer, &address)) {
        flush_streamed(now.worker, address, size);
    }
}

void recxl_sfence(void)
{
    if (now.is_timed) {
        memory_sync();
        recxl_store_fence(now.worker);
    }
}
