/*
 * A worker's loads, stores, fences and atomics, under x86-TSO (the paper's section IV-D, part 1).
 *
 * 1. A load has its bytes before the worker goes on, so loads are seen in program order.
 * 2. A store only enters the store buffer. Its own core's loads see it there, and no other does.
 * 3. An atomic waits for an empty buffer, and holds its line from the read to the commit. So no
 *    other access to the line, and none of its own core's, can come between the two.
 */
#include "cn_daemon/core/access.h"

#include <inttypes.h>

#include "cn_daemon/core/account.h"
#include "cn_daemon/core/store_entry.h"
#include "cn_daemon/core/window.h"

static inline void spend(struct recxl_worker *core, uint64_t slots)
{
    struct cores *cores = core->cores;
    core->now_ps += slots * cores->slot_ps;
    if (core->now_ps >= min_u64(cores->limit_ps, core->buffer.due_ps)) {
        core_catch_up(core);
    }
    core->port->now_ps = core->now_ps;
}

/* Instructions that are no accesses to shared memory. */
static inline void compute(struct recxl_worker *core, uint64_t instructions)
{
    core->account.counts[CORE_INSTRUCTIONS] += instructions;
    spend(core, instructions);
}

/* One access, to `size` bytes of one line, takes an issue slot for each word. */
static inline void issue(struct recxl_worker *core, size_t size)
{
    spend(core, (size + WORD_BYTES - 1) / WORD_BYTES);
    core->port->counters[COUNTER_ACCESSES]++;
}

__attribute__((cold)) static _Noreturn void refuse(struct recxl_worker *core, const char *what,
                                                   recxl_addr address, size_t size, const char *why)
{
    struct cores *cores = core->cores;
    port_note_text(core->port, NOTE_FAULT,
                   "thread %u (%s core %u) made %s of %zu bytes at 0x%" PRIx64
                   ", %s (the heap is 0x%" PRIx64 " to 0x%" PRIx64 ")",
                   core->thread, node_name(core->port->id).text, core->index, what, size, address,
                   why, RECXL_HEAP_START, cores->heap_end);
    for (;;) {
        core_block(core, WAITS_FOR_EVER);
    }
}

static inline void check_range(struct recxl_worker *core, const char *what, recxl_addr address,
                               size_t size)
{
    recxl_addr end = core->cores->heap_end;
    if (UNLIKELY(address < RECXL_HEAP_START || address > end || size > end - address)) {
        refuse(core, what, address, size, "outside the heap");
    }
}

static inline void check_word(struct recxl_worker *core, const char *what, recxl_addr address,
                              unsigned size)
{
    if (UNLIKELY(size - 1 >= WORD_BYTES)) {
        refuse(core, what, address, size, "but the size must be 1 to 8");
    }
    check_range(core, what, address, size);
}

static void check_in_one_line(struct recxl_worker *core, const char *what, recxl_addr address,
                              unsigned size)
{
    check_range(core, what, address, size);
    if (address % LINE_BYTES + size > LINE_BYTES) {
        refuse(core, what, address, size, "across two lines");
    }
}

/* How much of the `left` bytes from `address` on are in its line. */
static unsigned part_in_line(recxl_addr address, size_t left)
{
    return (unsigned)min_u64(left, LINE_BYTES - address % LINE_BYTES);
}

/* Where the core finds a readable line. */
static enum core_counter level_of(const struct recxl_worker *core, const struct cache_line *line)
{
    if (has_bit(cores_caching(line), core->index)) {
        return has_bit(line->in_l1, core->index) ? CORE_L1_HITS : CORE_L2_HITS;
    }
    return cores_caching(line) != 0 ? CORE_PEER_HITS : CORE_L3_HITS;
}

/* Takes this line's part of the load in hand, unless it misses. Returns where it was found. */
static enum core_counter take_part(struct recxl_worker *core, struct cache_line *line,
                                   uint64_t *latency_ps)
{
    const struct load *load = &core->load;
    recxl_addr address = max_u64(load->address, line_address(line->number));
    unsigned size = part_in_line(address, load->address + load->size - address);
    unsigned offset = address % LINE_BYTES;
    uint64_t from_cache = byte_mask(offset, size);

    const uint8_t *bytes = line->data;
    uint8_t merged[LINE_BYTES];
    if (line->stores != 0) {
        memcpy(merged, line->data, LINE_BYTES);
        from_cache = store_buffer_forward(&core->buffer, line, from_cache, merged);
        bytes = merged;
    }
    enum core_counter source = CORE_FORWARDED;
    if (from_cache != 0) {
        if (!line_is_readable(line)) {
            return CORE_LOAD_MISSES;
        }
        source = level_of(core, line);
        *latency_ps = agent_use(core->cores->agent, core->index, line);
        if (core->cores->journals_loads) {
            core_journal(core, JOURNAL_LOAD, line, from_cache);
        }
    }
    memcpy(load->to + (address - load->address), bytes + offset, size);
    return source;
}

void cores_fill_load(struct cores *cores, unsigned index, struct cache_line *line)
{
    struct recxl_worker *core = &cores->all[index];
    uint64_t latency_ps;
    ASSERT(take_part(core, line, &latency_ps) != CORE_LOAD_MISSES);
    if (--core->load.missing <= core->load.wake_at && core->waits == WAITS_FOR_LOAD) {
        core_wake(core, core->port->now_ps);
    }
}

static void await_lines(struct recxl_worker *core, unsigned at_most)
{
    if (core->load.missing > at_most) {
        core->load.wake_at = at_most;
        core_block(core, WAITS_FOR_LOAD);
    }
}

/* Returns when a hit's bytes are there. */
static uint64_t load_part(struct recxl_worker *core, struct cache_line *line)
{
    uint64_t latency_ps = 0;
    enum core_counter source = take_part(core, line, &latency_ps);
    enum core_counter counted =
        source != CORE_FORWARDED && core_count_use(core, line) ? CORE_LOAD_MISSES : source;
    core->account.counts[counted]++;
    core->load.has_left_l1 |= counted > CORE_L1_HITS;
    if (source == CORE_LOAD_MISSES) {
        core->load.missing++;
        core->load.has_missed = true;
        line->readers |= bit(core->index);
        agent_settle(core->cores->agent, line);
    }
    return core->now_ps + latency_ps;
}

static uint64_t load_bytes(struct recxl_worker *core, recxl_addr address, void *to, size_t size)
{
    struct cores *cores = core->cores;
    uint64_t done_ps = 0;
    core->load = (struct load){.address = address, .size = size, .to = to};
    for (recxl_addr at = address; at < address + size;) {
        unsigned part = part_in_line(at, address + size - at);
        await_lines(core, (unsigned)cores->config->core.load_queue - 1);
        issue(core, part);
        done_ps =
            max_u64(done_ps, load_part(core, line_table_get(&cores->agent->lines, line_of(at))));
        at += part;
    }
    await_lines(core, 0);
    if (core->load.has_missed) {
        core_stall(core, WAITS_FOR_LOAD, done_ps);
    }
    return done_ps;
}

uint64_t access_load(struct recxl_worker *worker, recxl_addr address, unsigned size)
{
    uint64_t value = 0;
    check_word(worker, "a load", address, size);
    core_stall(worker, WAITS_FOR_LOAD, load_bytes(worker, address, &value, size));
    return value;
}

uint64_t access_read(struct recxl_worker *worker, recxl_addr address, void *to, size_t size)
{
    check_range(worker, "a load", address, size);
    return load_bytes(worker, address, to, size);
}

void recxl_read(struct recxl_worker *worker, recxl_addr address, void *to, size_t size)
{
    core_stall(worker, WAITS_FOR_LOAD, access_read(worker, address, to, size));
}

static void await_room(struct recxl_worker *core)
{
    if (core->buffer.free_slots == 0) {
        core_block(core, WAITS_FOR_ROOM);
    }
}

/* Whatever one access writes to one line is one store, as the widest vector store is. */
static void store_part(struct recxl_worker *core, recxl_addr address, const uint8_t *from,
                       unsigned size)
{
    issue(core, size);
    core->account.counts[CORE_STORES]++;
    await_room(core);
    struct store *store = store_buffer_coalesce(core, line_of(address));
    bool coalesced = store != NULL;
    if (!coalesced) {
        store =
            store_buffer_push(core, line_table_get(&core->cores->agent->lines, line_of(address)));
    }
    memcpy(store->data + address % LINE_BYTES, from, size);
    store->mask |= byte_mask(address % LINE_BYTES, size);
    if (!coalesced) {
        store_buffer_issue(core);
    }
}

static void store_bytes(struct recxl_worker *core, recxl_addr address, const uint8_t *from,
                        size_t size)
{
    for (size_t done = 0; done < size;) {
        unsigned part = part_in_line(address + done, size - done);
        store_part(core, address + done, from + done, part);
        done += part;
    }
}

void access_store(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t value)
{
    check_word(worker, "a store", address, size);
    store_bytes(worker, address, (const uint8_t *)&value, size);
}

void recxl_write(struct recxl_worker *worker, recxl_addr address, const void *from, size_t size)
{
    check_range(worker, "a store", address, size);
    store_bytes(worker, address, from, size);
}

void recxl_stream(struct recxl_worker *worker, recxl_addr address, const void *from, size_t size)
{
    check_range(worker, "a store", address, size);
    for (size_t done = 0, part; done < size; done += part) {
        part = part_in_line(address + done, size - done);
        store_part(worker, address + done, (const uint8_t *)from + done, (unsigned)part);
        flush_streamed(worker, address + done, part);
    }
}

void recxl_flush(struct recxl_worker *worker, recxl_addr address, enum recxl_flush kind)
{
    check_range(worker, "a flush", address, 1);
    compute(worker, 1);
    flush_issue(worker, line_of(address), kind);
}

void recxl_store_fence(struct recxl_worker *worker)
{
    compute(worker, 1);
    flush_fence(worker);
}

void recxl_private_store(struct recxl_worker *worker)
{
    compute(worker, 1);
    await_room(worker);
    store_buffer_push(worker, NULL);
    store_buffer_issue(worker);
}

void recxl_compute(struct recxl_worker *worker, uint64_t instructions)
{
    compute(worker, instructions);
}

void recxl_sleep_until(struct recxl_worker *worker, uint64_t time_ps)
{
    account_turn(worker, WAITS_FOR_TIME);
    worker->now_ps = max_u64(worker->now_ps, time_ps);
    spend(worker, 0);
    account_turn(worker, WAITS_FOR_NOTHING);
}

void recxl_hold_stores(struct recxl_worker *worker, unsigned keep, uint64_t until_ps)
{
    struct store_buffer *buffer = &worker->buffer;
    while (store_buffer_count(buffer) > keep) {
        core_block(worker, WAITS_FOR_ROOM);
    }
    buffer->free_ps = max_u64(buffer->free_ps, until_ps);
    buffer->due_ps = max_u64(buffer->due_ps, until_ps);
}

static void await_commits(struct recxl_worker *core)
{
    flush_fence(core);
    if (store_buffer_count(&core->buffer) > 0) {
        if (core->cores->variant.at_fence != NULL && core->buffer.atomic == ATOMIC_NONE) {
            core->cores->variant.at_fence(&core->buffer);
        }
        core_block(core, WAITS_FOR_FENCE);
    }
}

void recxl_fence(struct recxl_worker *worker)
{
    window_drain(worker);
    compute(worker, 1);
    await_commits(worker);
}

static void let_others_win(struct recxl_worker *core, uint32_t line)
{
    uint64_t start_ps =
        contention_start_ps(&core->cores->agent->contention, core->index, line, core->now_ps);
    if (start_ps > core->now_ps) {
        core->run_ps = start_ps;
        core_block(core, WAITS_FOR_FENCE);
        core->waits = WAITS_FOR_NOTHING;
    }
}

void recxl_atomic_open(struct recxl_worker *worker, recxl_addr address, void *to, unsigned size)
{
    struct cores *cores = worker->cores;
    unsigned offset = address % LINE_BYTES;
    check_in_one_line(worker, "an atomic", address, size);
    window_drain(worker);
    issue(worker, size);
    worker->account.counts[CORE_ATOMICS]++;
    await_commits(worker);
    let_others_win(worker, line_of(address));
    worker->buffer.atomic = ATOMIC_TAKING;
    struct cache_line *line = line_table_get(&cores->agent->lines, line_of(address));
    ASSERT(line != NULL);
    store_buffer_push(worker, line);
    core_block(worker, WAITS_FOR_FENCE);
    memcpy(to, line->data + offset, size);
    if (cores->journals_loads) {
        core_journal(worker, JOURNAL_LOAD, line, byte_mask(offset, size));
    }
}

void recxl_atomic_close(struct recxl_worker *worker, recxl_addr address, const void *from,
                        unsigned size)
{
    struct store *store = store_buffer_head(&worker->buffer);
    unsigned offset = address % LINE_BYTES;
    ASSERT(worker->buffer.atomic == ATOMIC_OPEN && store->line->number == line_of(address) &&
           offset + size <= LINE_BYTES);
    memcpy(store->data + offset, from, size);
    store->mask = byte_mask(offset, size);
    contention_note_atomic(&worker->cores->agent->contention, worker->index, line_of(address),
                           size > 0);
    worker->buffer.atomic = ATOMIC_CLOSED;
    store_buffer_wake(worker);
    await_commits(worker);
}

static uint64_t open_word(struct recxl_worker *core, recxl_addr address, unsigned size)
{
    uint64_t value = 0;
    check_word(core, "an atomic", address, size);
    recxl_atomic_open(core, address, &value, size);
    return value;
}

uint64_t recxl_exchange(struct recxl_worker *worker, recxl_addr address, unsigned size,
                        uint64_t value)
{
    uint64_t old = open_word(worker, address, size);
    recxl_atomic_close(worker, address, &value, size);
    return old;
}

uint64_t recxl_compare_swap(struct recxl_worker *worker, recxl_addr address, unsigned size,
                            uint64_t expected, uint64_t value)
{
    uint64_t old = open_word(worker, address, size);
    recxl_atomic_close(worker, address, &value, old == (expected & low_bits(8 * size)) ? size : 0);
    return old;
}

uint64_t recxl_fetch_add(struct recxl_worker *worker, recxl_addr address, unsigned size,
                         uint64_t addend)
{
    uint64_t old = open_word(worker, address, size);
    recxl_atomic_close(worker, address, &(uint64_t){old + addend}, size);
    return old;
}

/* The watch begins before the load, so that no change can slip in between the two. */
void recxl_wait(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t seen,
                const char *what)
{
    struct cores *cores = worker->cores;
    check_word(worker, "a wait", address, size);
    check_in_one_line(worker, "a wait", address, size);
    worker->watched = line_table_get(&cores->agent->lines, line_of(address));
    worker->watched->watchers |= bit(worker->index);
    worker->watched_what = what;
    worker->load.address = address;

    bool unchanged = recxl_load(worker, address, size) == seen;
    if (unchanged && worker->watched != NULL && !worker->recovered) {
        core_block(worker, WAITS_FOR_CHANGE);
    }
    worker->recovered = false;
    struct cache_line *line = worker->watched;
    if (line != NULL) {
        worker->watched = NULL;
        line->watchers &= ~bit(worker->index);
        agent_let_go(cores->agent, line);
    }
}
