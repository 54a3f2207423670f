#include "cn_daemon/guest/run_ahead.h"

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/memory.h"

/* A `ready` from here on is poison. The excess counts the misses that lead to it, one by one. */
#define POISON (UINT64_C(1) << 63)

enum {
    MAX_QUEUED_STORES = 256,
    LONGEST_IDLE_CHAIN = 8, /* of dependent misses, with no line to fetch between them */
    QUEUE_BUCKETS = 64,
};

struct queued_store {
    _Alignas(MAX_ATOMIC_BYTES) uint8_t bytes[MAX_HOOK_BYTES];
    uintptr_t address;
    size_t size;
    uint64_t ready;
};

uint64_t recxl_running_ahead;
extern const char __executable_start[];

static struct {
    _Alignas(LINE_BYTES) uint8_t scratch[MAX_HOOK_BYTES];
    uintptr_t escape_top; /* these two as they were at the miss */
    uintptr_t private_top;
    uint64_t longest_chain;
    uint64_t chain_at_fetch;
    uint64_t stores;  /* beside recxl_private_stores */
    uint64_t buckets; /* a bit for each line that has a queued store, by its low bits */
    unsigned count;
    struct queued_store queue[MAX_QUEUED_STORES];
} ahead;

bool run_ahead_begin(struct caller caller, recxl_addr address, size_t size, uint64_t address_ready)
{
    if (!window_begin_run_ahead(now.worker, address, size, address_ready) ||
        !checkpoint_fits(caller) || !checkpoint_take(caller)) {
        return false;
    }
    ahead.escape_top = recxl_escape_top;
    ahead.private_top = recxl_private_top;
    ahead.longest_chain = ahead.chain_at_fetch = POISON;
    ahead.stores = ahead.buckets = ahead.count = 0;
    recxl_budget = (int64_t)now.config->core.window;
    recxl_spin_countdown = INT64_MAX;
    recxl_running_ahead = true;
    return true;
}

void recxl_ahead_stop(void)
{
    recxl_running_ahead = false;
    window_end_run_ahead(now.worker,
                         now.config->core.window - (uint64_t)(recxl_budget > 0 ? recxl_budget : 0));
    checkpoint_restore();
}

void recxl_ahead_call(const void *function)
{
    static const uint64_t MARKER[] = {RUN_AHEAD_MARKER, RUN_AHEAD_MARKER};
    uintptr_t marker = (uintptr_t)function - sizeof MARKER;
    if (!is_rewritten(marker) || memcmp(pointer_to(marker), MARKER, sizeof MARKER) != 0) {
        recxl_ahead_stop();
    }
}

static void spend(int64_t instructions)
{
    recxl_budget -= instructions;
    if (recxl_budget < 0 || ahead.stores + recxl_private_stores > now.config->core.store_buffer) {
        recxl_ahead_stop();
    }
}

static struct guess *guess_of(uintptr_t site)
{
    return &now.cpu->guesses[site % GUESSES];
}

void run_ahead_learn(uintptr_t site, const void *bytes)
{
    guess_of(site)->site = site;
    memcpy(&guess_of(site)->value, bytes, sizeof(uint64_t));
}

static struct loaded guess(uintptr_t site, size_t size, uint64_t ready)
{
    uint64_t value = guess_of(site)->site == site ? guess_of(site)->value : 0;
    for (size_t at = 0; at < size; at += sizeof value) {
        memcpy(ahead.scratch + at, &value, sizeof value);
    }
    return (struct loaded){ahead.scratch, ready};
}

static uint64_t buckets_of(uintptr_t address, size_t size)
{
    return bit(address / LINE_BYTES % QUEUE_BUCKETS) |
           bit((address + size - 1) / LINE_BYTES % QUEUE_BUCKETS);
}

/* Lays the queued stores over `scratch`. Returns the bytes that none of them has written. */
static uint64_t forward(uintptr_t from, size_t size, uint64_t *ready)
{
    uint64_t wanted = low_bits((unsigned)size);
    for (unsigned i = (ahead.buckets & buckets_of(from, size)) != 0 ? ahead.count : 0;
         i-- > 0 && wanted != 0;) {
        const struct queued_store *store = &ahead.queue[i];
        uintptr_t start = max_u64(from, store->address);
        uintptr_t end = min_u64(from + size, store->address + store->size);
        uint64_t taken =
            start < end ? wanted & byte_mask((unsigned)(start - from), (unsigned)(end - start)) : 0;
        FOR_EACH_BIT (at, taken) {
            ahead.scratch[at] = store->bytes[from + at - store->address];
        }
        *ready = taken != 0 ? max_u64(*ready, store->ready) : *ready;
        wanted &= ~taken;
    }
    return wanted;
}

static bool lies_in(uintptr_t address, size_t size, uintptr_t start, uintptr_t end)
{
    return address >= start && address < end && size <= end - address;
}

/* Constants, thread-local data, and the locals that existed at the miss. */
static bool read_private(uintptr_t from, size_t size)
{
    uintptr_t slot = slot_of(handle_id(now.thread->handle));
    uintptr_t tls_end = slot + SLOT_THREAD_POINTER;
    bool is_there = lies_in(from, size, ahead.private_top, slot + SLOT_PRIVATE_TOP) ||
                    lies_in(from, size, (uintptr_t)__executable_start, (uintptr_t)__data_start) ||
                    (ahead.escape_top > now.own_start &&
                     lies_in(from, size, ahead.escape_top, slot + SLOT_ESCAPE_TOP)) ||
                    lies_in(from, size, tls_end - context_tls_bytes(), tls_end);
    if (is_there) {
        memcpy(ahead.scratch, pointer_to(from), size);
    }
    return is_there;
}

static bool is_shared(uintptr_t pointer, size_t size, recxl_addr *address)
{
    recxl_addr last;
    return shared_address(pointer, address) && shared_address(pointer + size - 1, &last) &&
           last - *address == size - 1;
}

static void fetch(recxl_addr address, size_t size, bool to_own)
{
    ahead.chain_at_fetch = ahead.longest_chain;
    for (recxl_addr at = address - address % LINE_BYTES; at < address + size; at += LINE_BYTES) {
        if (to_own) {
            window_fetch_to_own(now.worker, at);
        } else if (!window_fetch(now.worker, at)) {
            recxl_ahead_stop();
        }
    }
}

static struct loaded load(uintptr_t from, size_t size, uint64_t ready, uintptr_t site)
{
    recxl_addr address;
    bool shared = is_shared(from, size, &address);
    if (shared && ready >= POISON) {
        ahead.longest_chain = max_u64(ahead.longest_chain, ready + 1);
        if (ahead.longest_chain - ahead.chain_at_fetch > LONGEST_IDLE_CHAIN) {
            recxl_ahead_stop();
        }
        return guess(site, size, ready + 1);
    }
    bool hits =
        shared ? window_peek(now.worker, address, ahead.scratch, size) : read_private(from, size);
    if (forward(from, size, &ready) == 0 || hits) {
        return (struct loaded){ahead.scratch, ready};
    }
    if (shared) {
        fetch(address, size, false);
    }
    return guess(site, size, max_u64(ready, POISON));
}

struct loaded run_ahead_load(const void *from, size_t size, uint64_t address_ready, uintptr_t site)
{
    spend(1);
    return load((uintptr_t)from, size, address_ready, site);
}

const void *recxl_ahead_load(const void *address, size_t size)
{
    return load((uintptr_t)address, size, 0, 0).bytes;
}

static void *enqueue(void *to, size_t size, uint64_t ready)
{
    if (ahead.count == MAX_QUEUED_STORES) {
        recxl_ahead_stop();
    }
    struct queued_store *store = &ahead.queue[ahead.count++];
    store->address = (uintptr_t)to;
    store->size = size;
    store->ready = ready;
    ahead.buckets |= buckets_of(store->address, size);
    return store->bytes;
}

void *recxl_ahead_store(void *address, size_t size)
{
    return enqueue(address, size, 0);
}

void run_ahead_store(void *to, const void *from, size_t size, uint64_t address_ready,
                     uint64_t value_ready)
{
    recxl_addr address;
    ahead.stores++;
    spend(1);
    if (address_ready < POISON) {
        memcpy(enqueue(to, size, value_ready), from, size);
        if (is_shared((uintptr_t)to, size, &address)) {
            fetch(address, size, true);
        }
    }
}

/* It only asks for the lines. A later load of the target finds the bytes from before the copy. */
void run_ahead_copy(void *to, const void *from, size_t size)
{
    recxl_addr address;
    if (recxl_ready[2] >= POISON) {
        recxl_ahead_stop();
    }
    for (size_t at = 0, part; at < size; at += part) {
        part = min_u64(size - at, LINE_BYTES);
        ahead.stores++;
        spend((int64_t)copy_instructions(part));
        if (recxl_ready[1] < POISON && from != NULL &&
            is_shared((uintptr_t)from + at, part, &address) &&
            !window_peek(now.worker, address, NULL, part)) {
            fetch(address, part, false);
        }
        if (recxl_ready[0] < POISON && is_shared((uintptr_t)to + at, part, &address)) {
            fetch(address, part, true);
        }
    }
}
