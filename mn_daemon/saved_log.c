#include "mn_daemon/saved_log.h"

#include <stdlib.h>

/* Far more than the largest log makes, yet few enough that a wild number costs little memory. */
enum {
    MAX_CHUNKS = 1 << 20
};

void saved_log_init(struct saved_log *saved, struct port *port, const struct config *config,
                    struct memory *memory)
{
    *saved = (struct saved_log){
        .port = port,
        .memory = memory,
        .members = low_bits(config->cluster.cns),
    };
}

static void dump_free(struct dump *dump)
{
    for (size_t i = 0; i < dump->capacity; i++) {
        buffer_free(&dump->chunks[i].bytes);
    }
    free(dump->chunks);
    *dump = (struct dump){0};
}

void saved_log_free(struct saved_log *saved)
{
    for (unsigned cn = 0; cn < MAX_CNS; cn++) {
        dump_free(&saved->arriving[cn]);
        dump_free(&saved->released[cn]);
    }
    codec_free(&saved->codec);
    buffer_free(&saved->entries);
}

/* A unit's log has a line's versions in order, except for those that memory has already. */
static bool fold_entries(struct memory *memory, const struct buffer *entries)
{
    struct commit commit;
    for (size_t cursor = 0; entries_next(entries, &cursor, &commit);) {
        if (commit.line >= MAX_LINES || home_of(memory->map, commit.line) != memory->home) {
            return false;
        }
        const struct line_info *info = memory_info(memory, commit.line);
        if (commit.version == info->version + UINT64_C(1)) {
            memory_write(memory, commit.line, commit.version, commit.mask, commit.data);
            dram_defer(&memory->dram, LINE_BYTES);
        }
    }
    return true;
}

static void fold(struct saved_log *saved, unsigned cn, struct dump *dump, bool compressed)
{
    for (uint32_t i = 0; i < dump->expected; i++) {
        const struct buffer *chunk = &dump->chunks[i].bytes;
        dram_defer(&saved->memory->dram, chunk->size);
        if ((compressed && !codec_expand(&saved->codec, chunk, &saved->entries)) ||
            !fold_entries(saved->memory, compressed ? &saved->entries : chunk)) {
            port_note_text(saved->port, NOTE_FAULT, "protocol error: %s got a damaged dump from %s",
                           node_name(saved->port->id).text, node_name(cn).text);
            break;
        }
    }
    dump_free(dump);
}

static void fold_released(struct saved_log *saved)
{
    FOR_EACH_BIT (cn, saved->members) {
        fold(saved, cn, &saved->released[cn], true);
    }
}

/* A unit drops its entries at the release, so that waits until the DRAM has taken them all. */
static void send_release(struct saved_log *saved, unsigned cn, bool whole_log)
{
    struct msg *release =
        port_send(saved->port, MSG_DUMP_RELEASE, cn, dram_backlog_ps(&saved->memory->dram));
    release->epoch = saved->epoch;
    release->whole_log = whole_log;
}

/* A fold has a period of idle time to finish in. What is left then can wait no longer (rule 2). */
static void release_period(struct saved_log *saved)
{
    dram_enqueue_deferred(&saved->memory->dram);
    fold_released(saved);
    FOR_EACH_BIT (cn, saved->members) {
        saved->released[cn] = saved->arriving[cn];
        saved->arriving[cn] = (struct dump){0};
        send_release(saved, cn, false);
    }
    saved->arrived = 0;
}

static bool take_piece(struct dump *dump, const struct msg *piece)
{
    size_t size = count_bits(piece->byte_mask);
    if (piece->chunk >= MAX_CHUNKS || piece->chunk_bytes > MAX_CHUNK_BYTES) {
        return false;
    }
    size_t old_capacity = dump->capacity;
    dump->chunks = mem_grow(dump->chunks, &dump->capacity, piece->chunk + 1, sizeof *dump->chunks);
    memset(dump->chunks + old_capacity, 0, (dump->capacity - old_capacity) * sizeof *dump->chunks);

    struct chunk *chunk = &dump->chunks[piece->chunk];
    if (chunk->bytes.size == 0) {
        memset(buffer_extend(&chunk->bytes, piece->chunk_bytes), 0, piece->chunk_bytes);
        chunk->missing = piece->chunk_bytes;
    }
    if (size == 0 || size > chunk->missing || piece->chunk_offset + size > chunk->bytes.size) {
        return false;
    }
    memcpy(chunk->bytes.bytes + piece->chunk_offset, piece->chunk_data, size);
    chunk->missing -= size;
    dump->complete += chunk->missing == 0;
    return true;
}

void saved_log_receive(struct saved_log *saved, const struct msg *msg)
{
    if (msg->epoch != saved->epoch) {
        return; /* from a dump that a recovery has cut short */
    }
    struct dump *dump = &saved->arriving[msg->src];
    if (!has_bit(saved->members & ~saved->arrived, msg->src) ||
        (msg->opcode == MSG_LOG_DUMP && !take_piece(dump, msg))) {
        port_reject(saved->port, msg, "it fits no dump");
        return;
    }
    if (msg->opcode == MSG_DUMP_DONE) {
        dump->closed = true;
        dump->expected = msg->chunks;
    } else {
        dram_enqueue(&saved->memory->dram, count_bits(msg->byte_mask));
    }
    if (!dump->closed || dump->complete != dump->expected) {
        return;
    }
    if (msg->whole_log) {
        fold(saved, msg->src, dump, false);
        dram_enqueue_deferred(&saved->memory->dram);
        send_release(saved, msg->src, true);
        return;
    }
    saved->arrived |= bit(msg->src);
    if (saved->arrived == saved->members) {
        release_period(saved);
    }
}

void saved_log_restart(struct saved_log *saved, uint32_t epoch, uint64_t members)
{
    fold_released(saved);
    dram_enqueue_deferred(&saved->memory->dram);
    FOR_EACH_BIT (cn, saved->members) {
        dump_free(&saved->arriving[cn]);
    }
    saved->epoch = epoch;
    saved->members = members;
    saved->arrived = 0;
}
