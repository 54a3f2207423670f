#include "cn_daemon/guest/memory.h"

#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/libc.h"

enum {
    CHUNK_BYTES = 2048,
    PRIVATE_BYTES_PER_INSTRUCTION = 16,
};

int64_t recxl_budget;
uint64_t recxl_private_stores;

static inline bool is_own(const void *pointer)
{
    return (uintptr_t)pointer - now.own_start < now.own_bytes;
}

enum memory_kind memory_classify(uintptr_t pointer, size_t size, recxl_addr *address)
{
    if (is_own(pointer_to(pointer)) || pointer < (uintptr_t)__data_start) {
        return MEMORY_DIRECT;
    }
    if (shared_address(pointer, address)) {
        recxl_addr last;
        if (!shared_address(pointer + size - 1, &last)) {
            fault_segmentation(pointer + size - 1);
        }
        return MEMORY_SHARED;
    }
    if (pointer < (uintptr_t)recxl_data_start || is_in_libc_heap(pointer)) {
        return MEMORY_LIBC;
    }
    if (pointer - SLOTS >= MAX_THREADS * SLOT_BYTES) {
        return MEMORY_DIRECT;
    }
    fault_check_slot(pointer);
    return MEMORY_NEIGHBOUR;
}

__attribute__((noinline)) static void read_from(uintptr_t from, void *to, size_t size)
{
    recxl_addr address;
    enum memory_kind kind = memory_classify(from, size, &address);
    if (kind == MEMORY_SHARED) {
        memory_sync();
        recxl_read(now.worker, address, to, size);
        spin_note_load(from, to, size);
    } else if (kind == MEMORY_LIBC) {
        libc_copy(to, pointer_to(from), size);
    } else {
        memcpy(to, pointer_to(from), size);
        if (kind == MEMORY_NEIGHBOUR) {
            spin_note_effect();
        }
    }
}

/*
 * A store to another thread's private memory is seen at once. To keep TSO, the thread's earlier
 * stores must commit before it.
 */
__attribute__((noinline)) static void write_to(uintptr_t to, const void *from, size_t size)
{
    recxl_addr address;
    enum memory_kind kind = memory_classify(to, size, &address);
    if (kind != MEMORY_DIRECT) {
        spin_note_effect();
        memory_sync();
    }
    if (kind == MEMORY_SHARED) {
        recxl_write(now.worker, address, from, size);
    } else if (kind == MEMORY_LIBC) {
        libc_copy(pointer_to(to), from, size);
    } else {
        if (kind == MEMORY_NEIGHBOUR) {
            recxl_fence(now.worker);
        }
        memcpy(pointer_to(to), from, size);
    }
}

const void *memory_load(const void *from, size_t size)
{
    recxl_addr address;
    if (is_own(from)) {
        recxl_budget--;
        return from;
    }
    struct thread *thread = now.thread;
    if (size <= WORD_BYTES && shared_address((uintptr_t)from, &address)) {
        memory_prepare();
        uint64_t value = recxl_load(now.worker, address, (unsigned)size);
        memcpy(thread->scratch, &value, sizeof value);
        spin_note_load((uintptr_t)from, thread->scratch, size);
    } else if ((uintptr_t)from < (uintptr_t)__data_start) {
        recxl_budget--;
        return from;
    } else {
        read_from((uintptr_t)from, thread->scratch, size);
    }
    return thread->scratch;
}

static inline void store_directly(void *to, uint64_t value, size_t size)
{
    if (size == sizeof(uint64_t)) {
        memcpy(to, &value, sizeof(uint64_t));
    } else if (size == sizeof(uint32_t)) {
        memcpy(to, &value, sizeof(uint32_t));
    } else if (size == 1) {
        memcpy(to, &value, 1);
    } else {
        memcpy(to, &value, size);
    }
}

void recxl_store_at(void *to, uint64_t value, size_t size)
{
    recxl_addr address;
    if (is_own(to)) {
        recxl_budget--;
        recxl_private_stores++;
        store_directly(to, value, size);
    } else if (shared_address((uintptr_t)to, &address)) {
        spin_note_effect();
        memory_prepare();
        recxl_store(now.worker, address, (unsigned)size, value);
    } else {
        write_to((uintptr_t)to, &value, size);
    }
}

static bool is_direct(const void *pointer)
{
    return is_own(pointer) || (uintptr_t)pointer < (uintptr_t)__data_start;
}

/* Pieces end where the target's lines do, so that each line takes one store. */
void *recxl_copy(void *to, const void *from, size_t size)
{
    if (is_direct(to) && is_direct(from)) {
        recxl_budget -= (int64_t)(size / PRIVATE_BYTES_PER_INSTRUCTION);
        return memmove(to, from, size);
    }
    uint8_t chunk[CHUNK_BYTES];
    uintptr_t start = (uintptr_t)to;
    bool backwards = start - (uintptr_t)from < size;
    for (size_t left = size; left > 0;) {
        uintptr_t next = backwards ? start + left : start + size - left;
        size_t part = min_u64(left, CHUNK_BYTES - (backwards ? -next : next) % LINE_BYTES);
        size_t at = backwards ? left - part : size - left;
        read_from((uintptr_t)from + at, chunk, part);
        write_to(start + at, chunk, part);
        left -= part;
    }
    return to;
}

void *recxl_fill(void *to, int byte, size_t size)
{
    if (is_direct(to)) {
        recxl_budget -= (int64_t)(size / PRIVATE_BYTES_PER_INSTRUCTION);
        return memset(to, byte, size);
    }
    uint8_t chunk[CHUNK_BYTES];
    memset(chunk, byte, min_u64(size, CHUNK_BYTES));
    for (size_t at = 0, part; at < size; at += part) {
        part = min_u64(size - at, CHUNK_BYTES - ((uintptr_t)to + at) % LINE_BYTES);
        write_to((uintptr_t)to + at, chunk, part);
    }
    return to;
}

/*
 * One host thread runs all threads of a CN, so on private memory any instruction is atomic. On
 * shared memory the instruction works on `scratch`, while the core holds the line.
 */
void *memory_open(void *address, size_t size)
{
    struct thread *thread = now.thread;
    uintptr_t pointer = (uintptr_t)address;
    size_t room = LINE_BYTES - pointer % LINE_BYTES;
    recxl_addr shared;
    size = size != 0 ? size : min_u64(room, MAX_ATOMIC_BYTES);
    enum memory_kind kind = memory_classify(pointer, size, &shared);
    thread->opened = 0;
    if (kind == MEMORY_LIBC) {
        recxl_sys_refuse("an atomic on the C library's own data");
    }
    if (kind != MEMORY_SHARED) {
        recxl_mfence();
        if (kind == MEMORY_NEIGHBOUR) {
            spin_note_effect();
        }
        return address;
    }
    if (size > room) {
        recxl_sys_refuse("an atomic that straddles two cache lines");
    }
    memory_sync();
    recxl_atomic_open(now.worker, shared, thread->scratch, (unsigned)size);
    memcpy(thread->opened_before, thread->scratch, MAX_ATOMIC_BYTES);
    thread->opened = pointer;
    thread->opened_bytes = size;
    return thread->scratch;
}

/* Only the bytes from the first change to the last are written; the line was held throughout. */
bool memory_close(void)
{
    struct thread *thread = now.thread;
    recxl_addr address;
    if (thread->opened == 0) {
        return false;
    }
    size_t first = 0;
    size_t end = thread->opened_bytes;
    while (end > 0 && thread->scratch[end - 1] == thread->opened_before[end - 1]) {
        end--;
    }
    while (first < end && thread->scratch[first] == thread->opened_before[first]) {
        first++;
    }
    shared_address(thread->opened, &address);
    recxl_atomic_close(now.worker, address + first, thread->scratch + first,
                       (unsigned)(end - first));
    if (end == 0) {
        spin_note_load(thread->opened, thread->opened_before, thread->opened_bytes);
    }
    return end > 0;
}

void recxl_close(void)
{
    if (memory_close()) {
        spin_note_effect();
    }
}

void recxl_mfence(void)
{
    if (now.is_timed) {
        memory_sync();
        recxl_fence(now.worker);
    }
}
