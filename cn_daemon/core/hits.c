/*
 * Loads and stores of a word that hit in L1, which are most of what a program does. Each function
 * here only recognises a common case, and does for it exactly what access.c or store_buffer.c
 * would. With check.loads on they are bypassed, so a test can compare the two.
 */
#include "cn_daemon/core/hits.h"

#include "cn_daemon/core/access.h"
#include "cn_daemon/core/store_entry.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* NULL unless the line is in the core's L1, and has been hit there before. */
ALWAYS_INLINE const struct shortcut *find(const struct recxl_worker *core, uint64_t line)
{
    const struct shortcut *shortcut = &core->shortcuts[line % SHORTCUTS];
    return shortcut->line == line ? shortcut : NULL;
}

ALWAYS_INLINE void touch(struct recxl_worker *core, const struct shortcut *shortcut)
{
    tags_touch(core->l1, &core->l1->all[shortcut->tag]);
}

/* Under write-back, to a dirty line that no other core or node has anything to do with. */
ALWAYS_INLINE bool commit_plainly(struct recxl_worker *core)
{
    struct cn *cn = core->cn;
    struct store_buffer *buffer = &core->buffer;
    const struct store *store = store_buffer_head(buffer);
    struct copy *copy = store->copy;
    const struct shortcut *shortcut = copy != NULL ? find(core, copy->line) : NULL;
    if (shortcut == NULL || copy->state != STATE_M || copy_is_wanted(copy) ||
        (copy->holder | copy->watchers | buffer->atomic) != 0 ||
        cores_caching(copy) != bit(core->index)) {
        return false;
    }
    cn->port.now_ps = buffer->due_ps;
    touch(core, shortcut);
    line_merge(copy->data, store->data, store->mask);
    copy->version++;
    copy->stores--;
    copy->last_holder = (uint8_t)(core->index + 1);
    cn_journal(cn, JOURNAL_COMMIT, core->index, copy, store->mask);
    cn->port.counters[COUNTER_COMMITS]++;
    buffer->shared--;
    buffer->unsent = ++buffer->head;
    buffer->free_ps = buffer->due_ps + cn->cycle_ps;
    buffer->due_ps = buffer->head != buffer->tail ? buffer->free_ps : NEVER;
    return true;
}

ALWAYS_INLINE bool commits_plainly(const struct cn *cn)
{
    return cn->has_plain_hits && cn->config->cluster.protocol == PROTOCOL_WB;
}

void hits_commit(struct recxl_worker *core)
{
    struct cn *cn = core->cn;
    while (commits_plainly(cn) && core->buffer.due_ps <= core->now_ps &&
           core->buffer.due_ps < cn->limit_ps && commit_plainly(core)) {
    }
}

/* Whether the access is within one line and the heap, and the configuration lets it take this way.
 */
ALWAYS_INLINE bool is_plain(const struct cn *cn, recxl_addr address, unsigned size)
{
    return address % LINE_BYTES + size <= LINE_BYTES && size - 1 < WORD_BYTES &&
           address >= RECXL_HEAP_START && address <= cn->plan.heap_end - size && cn->has_plain_hits;
}

/* Takes the issue slot, if that needs nothing but plain commits. If not, it leaves the time alone.
 */
ALWAYS_INLINE bool issue(struct recxl_worker *core)
{
    struct cn *cn = core->cn;
    uint64_t now_ps = core->now_ps + cn->slot_ps;
    if (UNLIKELY(now_ps >= cn->limit_ps)) {
        return false;
    }
    while (core->buffer.due_ps <= now_ps) {
        if (!commits_plainly(cn) || !commit_plainly(core)) {
            return false;
        }
    }
    return true;
}

ALWAYS_INLINE void count_access(struct recxl_worker *core)
{
    struct cn *cn = core->cn;
    cn->port.now_ps = core->now_ps += cn->slot_ps;
    cn->port.counters[COUNTER_ACCESSES]++;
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

uint64_t recxl_load(struct recxl_worker *worker, recxl_addr address, unsigned size)
{
    const struct shortcut *shortcut = find(worker, address / LINE_BYTES);
    unsigned offset = address % LINE_BYTES;
    if (UNLIKELY(shortcut == NULL || !is_plain(worker->cn, address, size) || !issue(worker))) {
        return access_load(worker, address, size);
    }
    const struct copy *copy = shortcut->copy;
    uint64_t mask = bytes_of(address, size);
    const struct store *store =
        copy->stores != 0 ? store_buffer_overlap(&worker->buffer, copy, mask) : NULL;
    if (UNLIKELY(store != NULL ? (store->mask & mask) != mask : !copy_is_readable(copy))) {
        return access_load(worker, address, size);
    }
    count_access(worker);
    if (store == NULL) {
        touch(worker, shortcut);
    }
    uint64_t value;
    memcpy(&value, (store != NULL ? store->data : copy->data) + window_of(address), WORD_BYTES);
    return value >> (8 * (offset - window_of(address))) & value_bits(size);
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
    struct cn *cn = core->cn;
    uint64_t due_ps = core->buffer.due_ps;
    if (due_ps < cn->limit_ps && commits_plainly(cn) && commit_plainly(core)) {
        cn->port.counters[COUNTER_STALL_STORE_PS] += due_ps - core->now_ps;
        core->now_ps = due_ps;
    } else {
        core_block(core, WAITS_FOR_ROOM);
    }
}

void recxl_store(struct recxl_worker *worker, recxl_addr address, unsigned size, uint64_t value)
{
    struct cn *cn = worker->cn;
    uint32_t line = line_of(address);
    if (UNLIKELY(!is_plain(cn, address, size) || !issue(worker))) {
        access_store(worker, address, size, value);
        return;
    }
    count_access(worker);
    struct store *store = store_buffer_coalesce(worker, line);
    if (store != NULL) {
        cn->port.counters[COUNTER_COALESCED]++;
        put_word(store, address, size, value);
        return;
    }
    if (store_buffer_count(&worker->buffer) == worker->buffer.size) {
        make_room(worker);
    }
    const struct shortcut *shortcut = find(worker, line);
    struct copy *copy = shortcut != NULL ? shortcut->copy : copy_of(&cn->copies, line);
    put_word(store_buffer_push(worker, copy), address, size, value);
    if (shortcut != NULL && copy_is_writable(copy) &&
        cn->config->cluster.protocol != PROTOCOL_PROACTIVE) {
        touch(worker, shortcut);
    } else {
        store_buffer_issue(worker);
    }
}
