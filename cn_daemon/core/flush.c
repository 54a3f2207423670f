/*
 * Cache flushes, in the order that x86 gives them. docs/flushes.md has the rules for users.
 *
 * 1. A flush passes through the store buffer, so the core's earlier stores are in the line when it
 *    starts. It leaves the buffer as it starts, so later stores and flushes do not wait for it.
 * 2. A fence is an entry too, which stays until every flush before it is done. So sfence holds up
 *    later stores but no loads, and whatever waits for an empty buffer waits for the flushes.
 * 3. clflush is clflushopt with such a fence behind it.
 * 4. A non-temporal store is a store, and then clflushopt. The flush is put off while the line
 *    fills, as in a write-combining buffer, but never past a fence.
 */
#include "cn_daemon/core/store_entry.h"

static struct store *push(struct recxl_worker *core, enum entry_kind kind)
{
    if (core->buffer.free_slots == 0) {
        core_block(core, WAITS_FOR_ROOM);
    }
    struct store *entry = store_buffer_push(core, NULL);
    entry->kind = (uint8_t)kind;
    core->buffer.shared++;
    store_buffer_issue(core);
    return entry;
}

void flush_issue(struct recxl_worker *core, uint32_t line, enum recxl_flush kind)
{
    push(core, kind == RECXL_CLWB ? ENTRY_WRITE_BACK : ENTRY_EVICT)->flushed_line = line;
    if (kind == RECXL_CLFLUSH) {
        push(core, ENTRY_FENCE);
    }
    core->flushes.needs_fence = kind != RECXL_CLFLUSH;
}

static void close_combining(struct recxl_worker *core, unsigned index)
{
    struct flushes *flushes = &core->flushes;
    struct combining_buffer *closed = &flushes->combining[index];
    uint32_t line = closed->line;
    memmove(closed, closed + 1, (--flushes->combining_count - index) * sizeof *closed);
    flush_issue(core, line, RECXL_CLFLUSHOPT);
}

static void combine(struct recxl_worker *core, uint32_t line, uint64_t mask)
{
    struct flushes *flushes = &core->flushes;
    unsigned index = 0;
    while (index < flushes->combining_count && flushes->combining[index].line != line) {
        index++;
    }
    if (index == COMBINING_BUFFERS) {
        close_combining(core, 0);
        index--;
    }
    if (index == flushes->combining_count) {
        flushes->combining[flushes->combining_count++] = (struct combining_buffer){line, 0};
    }
    flushes->combining[index].mask |= mask;
    if (flushes->combining[index].mask == WHOLE_LINE) {
        close_combining(core, index);
    }
}

void flush_streamed(struct recxl_worker *core, recxl_addr address, size_t size)
{
    for (recxl_addr at = address, part; at < address + size; at += part) {
        part = min_u64(address + size - at, LINE_BYTES - at % LINE_BYTES);
        combine(core, line_of(at), byte_mask(at % LINE_BYTES, (unsigned)part));
    }
}

void flush_fence(struct recxl_worker *core)
{
    while (core->flushes.combining_count > 0) {
        close_combining(core, 0);
    }
    if (core->flushes.needs_fence) {
        core->flushes.needs_fence = false;
        push(core, ENTRY_FENCE);
    }
}

bool flush_advance(struct recxl_worker *core)
{
    const struct store *entry = store_buffer_head(&core->buffer);
    struct cores *cores = core->cores;
    bool is_fence = entry->kind == ENTRY_FENCE;
    if (core->flushes.under_way >= (is_fence ? 1 : cores->config->core.load_queue)) {
        return false;
    }
    struct journal_record record = {
        .kind = is_fence ? JOURNAL_FENCE : JOURNAL_FLUSH,
        .core = (uint8_t)core->index,
        .line = is_fence ? 0 : entry->flushed_line,
    };
    port_journal(core->port, record, NULL);
    if (!is_fence) {
        core->flushes.under_way++;
        agent_flush(cores->agent, core->index, entry->flushed_line, entry->kind == ENTRY_EVICT);
    }
    core->buffer.shared--;
    return true;
}

void cores_end_flush(struct cores *cores, unsigned index)
{
    struct recxl_worker *core = &cores->all[index];
    core->flushes.under_way--;
    if (store_buffer_count(&core->buffer) > 0 &&
        store_buffer_head(&core->buffer)->kind != ENTRY_STORE) {
        store_buffer_wake(core);
    }
}
