/*
 * Loads and stores of a word that hit in L1, which are most of what a program does. Each function
 * here only recognises a common case, and does for it exactly what access.c or store_buffer.c
 * would. With check.loads on they are bypassed, so a test can compare the two.
 */
#include "cn_daemon/core/hits.h"

#include "cn_daemon/core/access.h"
#include "cn_daemon/core/account.h"
#include "cn_daemon/core/store_entry.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* NULL unless the line is in the core's L1, and has been hit there before. */
ALWAYS_INLINE const struct way_hint *find(const struct recxl_worker *core, uint64_t number)
{
    const struct way_hint *hint = &core->hints[number % WAY_HINTS];
    return hint->number == number ? hint : NULL;
}

ALWAYS_INLINE void touch(struct recxl_worker *core, const struct way_hint *hint)
{
    tags_touch(core->l1, &core->l1->all[hint->tag]);
}

/* Under write-back, to a dirty line that no other core or node has anything to do with. */
ALWAYS_INLINE bool commit_plainly(struct recxl_worker *core)
{
    struct cores *cores = core->cores;
    struct store_buffer *buffer = &core->buffer;
    const struct store *store = store_buffer_head(buffer);
    struct cache_line *line = store->line;
    const struct way_hint *hint = line != NULL ? find(core, line->number) : NULL;
    if (hint == NULL || line->state != STATE_M || line_is_wanted(line) ||
        (line->holder | line->watchers | buffer->atomic) != 0 ||
        cores_caching(line) != bit(core->index)) {
        return false;
    }
    core->port->now_ps = buffer->due_ps;
    touch(core, hint);
    line_merge(line->data, store->data, store->mask);
    line->version++;
    cores_mark_written(cores, line->number);
    line->stores--;
    line->last_holder = (uint8_t)(core->index + 1);
    core_journal(core, JOURNAL_COMMIT, line, store->mask);
    core->port->counters[COUNTER_COMMITS]++;
    buffer->shared--;
    buffer->free_slots += store->slots;
    buffer->unsent = ++buffer->head;
    buffer->free_ps = buffer->due_ps + cores->cycle_ps;
    buffer->due_ps = buffer->head != buffer->tail ? buffer->free_ps : NEVER;
    return true;
}

void hits_commit(struct recxl_worker *core)
{
    struct cores *cores = core->cores;
    while (cores->commits_plainly && core->buffer.due_ps <= core->now_ps &&
           core->buffer.due_ps < cores->limit_ps && commit_plainly(core)) {
    }
}

/* Whether the access is within one line and the heap, and the configuration allows this path. */
ALWAYS_INLINE bool is_plain(const struct cores *cores, recxl_addr address, unsigned size)
{
    return address % LINE_BYTES + size <= LINE_BYTES && size - 1 < WORD_BYTES &&
           address >= RECXL_HEAP_START && address <= cores->heap_end - size &&
           cores->has_plain_hits;
}

/* Whether the next issue slot can be reached by plain commits alone, which it then makes. */
ALWAYS_INLINE bool issue(struct recxl_worker *core)
{
    struct cores *cores = core->cores;
    uint64_t now_ps = core->now_ps + cores->slot_ps;
    if (UNLIKELY(now_ps >= cores->limit_ps)) {
        return false;
    }
    while (core->buffer.due_ps <= now_ps) {
        if (!cores->commits_plainly || !commit_plainly(core)) {
            return false;
        }
    }
    return true;
}

ALWAYS_INLINE void count_access(struct recxl_worker *core, enum core_counter kind)
{
    core->account.counts[kind]++;
    core->port->now_ps = core->now_ps += core->cores->slot_ps;
    core->port->counters[COUNTER_ACCESSES]++;
}

/* The 8 bytes of a line that have the access in them start here. */
ALWAYS_INLINE unsigned window_of(recxl_addr address)
{
    return (unsigned)min_u64(address % LINE_BYTES, LINE_BYTES - WORD_BYTES);
}

ALWAYS_INLINE uint64_t bytes_of(recxl_addr address, unsigned size)
{
    return (UINT64_C(0xff) >> (WORD_BYTES - size)) << address % LINE_BYTES;
}

ALWAYS_INLINE uint64_t value_bits(unsigned size)
{
    return UINT64_MAX >> (8 * (WORD_BYTES - size));
}

ALWAYS_INLINE bool load(struct recxl_worker *worker, recxl_addr address, unsigned size,
                        uint64_t *to)
{
    const struct way_hint *hint = find(worker, address / LINE_BYTES);
    unsigned offset = address % LINE_BYTES;
    if (UNLIKELY(hint == NULL || !is_plain(worker->cores, address, size) || !issue(worker))) {
        return false;
    }
    const struct cache_line *line = hint->line;
    uint64_t mask = bytes_of(address, size);
    const struct store *store =
        line->stores != 0 ? store_buffer_overlap(&worker->buffer, line, mask) : NULL;
    if (UNLIKELY(store != NULL ? (store->mask & mask) != mask : !line_is_readable(line))) {
        return false;
    }
    count_access(worker, store == NULL ? CORE_L1_HITS : CORE_FORWARDED);
    if (store == NULL) {
        touch(worker, hint);
    }
    uint64_t value;
    memcpy(&value, (store != NULL ? store->data : line->data) + window_of(address), WORD_BYTES);
    *to = value >> (8 * (offset - window_of(address))) & value_bits(size);
    return true;
}

bool hits_load(struct recxl_worker *core, recxl_addr address, unsigned size, uint64_t *value)
{
    return load(core, address, size, value);
}

uint64_t recxl_load(struct recxl_worker *worker, recxl_addr address, unsigned size)
{
    uint64_t value;
    return load(worker, address, size, &value) ? value : access_load(worker, address, size);
}

ALWAYS_INLINE void put_word(struct store *store, recxl_addr address, unsigned size, uint64_t value)
{
    unsigned shift = 8 * (address % LINE_BYTES - window_of(address));
    uint64_t word;
    memcpy(&word, store->data + window_of(address), WORD_BYTES);
    word ^= (word ^ value << shift) & value_bits(size) << shift;
    memcpy(store->data + window_of(address), &word, WORD_BYTES);
    store->mask |= bytes_of(address, size);
}

ALWAYS_INLINE void make_room(struct recxl_worker *core)
{
    struct cores *cores = core->cores;
    uint64_t due_ps = core->buffer.due_ps;
    if (due_ps < cores->limit_ps && cores->commits_plainly && commit_plainly(core)) {
        core_stall(core, WAITS_FOR_ROOM, due_ps);
    } else {
        core_block(core, WAITS_FOR_ROOM);
    }
}

void recxl_store(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t value)
{
    struct cores *cores = worker->cores;
    uint32_t number = line_of(address);
    if (UNLIKELY(!is_plain(cores, address, size) || !issue(worker))) {
        access_store(worker, address, size, value);
        return;
    }
    count_access(worker, CORE_STORES);
    if (worker->buffer.free_slots == 0) {
        make_room(worker);
    }
    struct store *store = store_buffer_coalesce(worker, number);
    if (store != NULL) {
        put_word(store, address, size, value);
        return;
    }
    const struct way_hint *hint = find(worker, number);
    struct cache_line *line =
        hint != NULL ? hint->line : line_table_get(&cores->agent->lines, number);
    put_word(store_buffer_push(worker, line), address, size, value);
    if (hint != NULL && line_is_writable(line) && cores->variant.at_issue == NULL) {
        touch(worker, hint);
    } else {
        store_buffer_issue(worker);
    }
}
