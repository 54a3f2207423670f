#include "cn_daemon/guest/memory.h"

#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/libc.h"
#include "cn_daemon/guest/run_ahead.h"
#include "cn_daemon/guest/scheduler.h"

enum {
    CHUNK_BYTES = 2048,
    COPY_CALL_INSTRUCTIONS = 10,
};

int64_t recxl_budget;
uint64_t recxl_private_stores;
__thread uint64_t recxl_ready[READY_ARGUMENTS + 1];
_Alignas(LINE_BYTES) uint8_t recxl_staged[MAX_CLEARED_BYTES];

static inline bool is_own(const void *pointer)
{
    return (uintptr_t)pointer - now.own_start < now.own_bytes;
}

enum memory_kind memory_classify(uintptr_t pointer, size_t size, recxl_addr *address)
{
    if (is_own(pointer_to(pointer)) || pointer < (uintptr_t)__data_start) {
        return MEMORY_DIRECT;
    }
    if (shared_address(pointer, address) || publish_look_up(pointer, address)) {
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
        publish_bytes(to, from, size);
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

static inline bool is_direct(const void *pointer)
{
    return is_own(pointer) || (uintptr_t)pointer < (uintptr_t)__data_start;
}

static inline struct recent_store *recent_store_of(uintptr_t word)
{
    return &now.cpu->recent_stores[word % RECENT_STORES];
}

/* When the address is known, and any store that the load takes its value from has that. */
static inline uint64_t start_ps(const void *from, uint64_t address_ready)
{
    uintptr_t word = (uintptr_t)from / WORD_BYTES;
    const struct recent_store *store = recent_store_of(word);
    return max_u64(spin_ready_ps(&now.thread->spin, address_ready),
                   store->word == word ? store->ready_ps : 0);
}

/*
 * A loop that is known to count its polls has its time reckoned by spin_catch_up. While library
 * code has pages open, the thread must not wait here, or they would be parked and never closed.
 */
static inline struct loaded load_directly(const void *from, uint64_t address_ready)
{
    recxl_budget--;
    if (now.worker == NULL || now.polled != NULL || now.has_open_pages) {
        return (struct loaded){from, 0};
    }
    memory_spend();
    uint64_t done_ps = window_load_private(now.worker, start_ps(from, address_ready));
    return (struct loaded){from, spin_ready(&now.thread->spin, (uintptr_t)from, done_ps)};
}

static inline struct loaded finish_load(const void *from, size_t size, uint64_t done_ps)
{
    struct thread *thread = now.thread;
    spin_note_load((uintptr_t)from, thread->scratch, size);
    return (struct loaded){thread->scratch, spin_ready(&thread->spin, (uintptr_t)from, done_ps)};
}

/* A thread that loads one address over and over is waiting, and has nothing to run ahead to. */
__attribute__((noinline)) static struct loaded load_slowly(const void *from, size_t size,
                                                           uint64_t ready_ps, struct caller caller)
{
    struct thread *thread = now.thread;
    recxl_addr address;
    if (memory_classify((uintptr_t)from, size, &address) != MEMORY_SHARED) {
        read_from((uintptr_t)from, thread->scratch, size);
        return (struct loaded){thread->scratch, 0};
    }
    if (thread->spin.last_load == (uintptr_t)from) {
        window_await_address(now.worker, address, size, ready_ps);
    } else if (run_ahead_begin(caller, address, size, ready_ps)) {
        return run_ahead_load(from, size, 0, caller.address);
    }
    uint64_t done_ps = window_load(now.worker, address, thread->scratch, size, ready_ps);
    if (window_left_l1(now.worker)) {
        run_ahead_learn(caller.address, thread->scratch);
    }
    return finish_load(from, size, done_ps);
}

static inline __attribute__((always_inline)) struct loaded
load(const void *from, size_t size, uint64_t address_ready, struct caller caller)
{
    recxl_addr address;
    if (UNLIKELY(recxl_running_ahead)) {
        return run_ahead_load(from, size, address_ready, caller.address);
    }
    if (is_direct(from)) {
        return load_directly(from, address_ready);
    }
    if (!shared_address((uintptr_t)from, &address)) {
        return load_slowly(from, size, 0, caller);
    }
    memory_prepare();
    uint64_t ready_ps = start_ps(from, address_ready);
    uint64_t value;
    uint64_t done_ps = window_load_hit(now.worker, address, &value, (unsigned)size, ready_ps);
    if (UNLIKELY(done_ps == 0)) {
        return load_slowly(from, size, ready_ps, caller);
    }
    memcpy(now.thread->scratch, &value, sizeof value);
    return finish_load(from, size, done_ps);
}

struct loaded memory_issue_load(const void *from, size_t size, uint64_t address_ready)
{
    return load(from, size, address_ready, CALLER);
}

struct loaded memory_load(const void *from, size_t size, uint64_t address_ready,
                          struct caller caller)
{
    return load(from, size, address_ready, caller);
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

static inline void note_store(uintptr_t to, uint64_t value_ready)
{
    *recent_store_of(to / WORD_BYTES) =
        (struct recent_store){to / WORD_BYTES, spin_ready_ps(&now.thread->spin, value_ready)};
}

/* Another thread may stage its own bytes while this one waits for room. */
__attribute__((noinline)) static void store_staged(void *to, size_t size, uint64_t value_ready)
{
    for (size_t at = 0; at < size; at += WORD_BYTES) {
        note_store((uintptr_t)to + at, value_ready);
    }
    if (is_own(to)) {
        recxl_budget--;
        recxl_private_stores++;
        memcpy(to, recxl_staged, size);
    } else {
        uint8_t bytes[MAX_HOOK_BYTES];
        memcpy(bytes, recxl_staged, sizeof bytes);
        write_to((uintptr_t)to, bytes, size);
    }
}

__attribute__((noinline)) static void store_rarely(void *to, uint64_t value, size_t size,
                                                   uint64_t address_ready, uint64_t value_ready)
{
    if (recxl_running_ahead) {
        run_ahead_store(to, size > WORD_BYTES ? recxl_staged : (void *)&value, size, address_ready,
                        value_ready);
    } else if (size > WORD_BYTES) {
        store_staged(to, size, value_ready);
    } else {
        write_to((uintptr_t)to, &value, size);
    }
}

void recxl_issue_store(void *to, uint64_t value, size_t size, uint64_t address_ready,
                       uint64_t value_ready)
{
    recxl_addr address;
    bool is_plain = !recxl_running_ahead && size <= WORD_BYTES;
    if (is_plain && is_own(to)) {
        note_store((uintptr_t)to, value_ready);
        recxl_budget--;
        recxl_private_stores++;
        store_directly(to, value, size);
    } else if (is_plain && shared_address((uintptr_t)to, &address)) {
        note_store((uintptr_t)to, value_ready);
        spin_note_effect();
        memory_prepare();
        publish_word(value);
        window_store(now.worker, address, (unsigned)size, value);
    } else {
        store_rarely(to, value, size, address_ready, value_ready);
    }
}

/* A copy of more than one chunk has enough misses of its own to overlap. */
static bool runs_ahead_of_copy(const void *from, size_t size, struct caller caller)
{
    recxl_addr address;
    if (size - 1 >= CHUNK_BYTES ||
        memory_classify((uintptr_t)from, size, &address) != MEMORY_SHARED) {
        return false;
    }
    memory_prepare();
    return run_ahead_begin(caller, address, size, spin_ready_ps(&now.thread->spin, recxl_ready[1]));
}

/* Pieces end where the target's lines do, so that each line takes one store. */
void *recxl_copy(void *to, const void *from, size_t size)
{
    recxl_budget -= COPY_CALL_INSTRUCTIONS;
    if (recxl_running_ahead || runs_ahead_of_copy(from, size, CALLER)) {
        run_ahead_copy(to, from, size);
        return to;
    }
    if (is_direct(to) && is_direct(from)) {
        recxl_budget -= (int64_t)copy_instructions(size);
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
    recxl_budget -= COPY_CALL_INSTRUCTIONS;
    if (recxl_running_ahead) {
        run_ahead_copy(to, NULL, size);
        return to;
    }
    if (is_direct(to)) {
        recxl_budget -= (int64_t)copy_instructions(size);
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
    scheduler_before_atomic();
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
