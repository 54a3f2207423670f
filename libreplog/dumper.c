#include "libreplog/dumper.h"

void dumper_init(struct dumper *dumper, struct port *port, const struct config *config)
{
    *dumper = (struct dumper){.port = port, .config = config, .next_ps = NEVER};
}

void dumper_cancel(struct dumper *dumper)
{
    dumper->next_ps = NEVER;
    for (unsigned mn = 0; mn < dumper->config->cluster.mns; mn++) {
        dumper->staged[mn].size = 0;
        dumper->chunks_sent[mn] = 0;
    }
}

void dumper_start(struct dumper *dumper, const struct placement *share, uint32_t epoch)
{
    dumper_cancel(dumper);
    dumper->share = share;
    dumper->epoch = epoch;
    dumper->age = 0;
    dumper->cursor = 0;
    dumper->next_ps = dumper->port->now_ps;
}

void dumper_free(struct dumper *dumper)
{
    for (unsigned mn = 0; mn < MAX_MNS; mn++) {
        buffer_free(&dumper->staged[mn]);
    }
    buffer_free(&dumper->chunk);
    codec_free(&dumper->codec);
}

static struct msg *send(struct dumper *dumper, enum msg_type type, unsigned mn)
{
    struct msg *msg = port_send_bulk(dumper->port, type, FIRST_MN + mn);
    msg->epoch = dumper->epoch;
    msg->whole_log = dumper->share == NULL;
    return msg;
}

/* Returns the number of entries sent. */
static size_t send_chunk(struct dumper *dumper, unsigned mn)
{
    struct buffer *staged = &dumper->staged[mn];
    const struct buffer *chunk = staged;
    uint64_t *counters = dumper->port->counters;
    if (dumper->share == NULL) {
        counters[COUNTER_SAVED_BYTES] += staged->size;
    } else {
        codec_compress(&dumper->codec, (int)dumper->config->log.gzip_level, staged, &dumper->chunk);
        chunk = &dumper->chunk;
        counters[COUNTER_DUMP_RAW_BYTES] += staged->size;
        counters[COUNTER_DUMP_COMPRESSED_BYTES] += chunk->size;
    }
    for (size_t at = 0; at < chunk->size; at += LINE_BYTES) {
        size_t size = min_u64(LINE_BYTES, chunk->size - at);
        struct msg *piece = send(dumper, MSG_LOG_DUMP, mn);
        piece->chunk = dumper->chunks_sent[mn];
        piece->chunk_offset = (uint32_t)at;
        piece->chunk_bytes = (uint32_t)chunk->size;
        piece->byte_mask = low_bits(size);
        memset(piece->chunk_data, 0, LINE_BYTES);
        memcpy(piece->chunk_data, chunk->bytes + at, size);
    }
    dumper->chunks_sent[mn]++;
    size_t entries = staged->size / LOG_ENTRY_BYTES;
    staged->size = 0;
    return entries;
}

/* Reads on until an MN has a full chunk, or any at all once the log is read. False if none has. */
static bool stage_chunk(struct dumper *dumper, struct dram_log *log, unsigned *mn)
{
    const struct config *config = dumper->config;
    struct interleave map = interleave_of(config->cluster.mns, config->memory.interleave_bytes);
    uint32_t periods = dumper->share == NULL ? OPEN_PERIODS : 1;
    for (; dumper->age < periods; dumper->age++, dumper->cursor = 0) {
        struct commit commit;
        while (entries_next(dram_log_period(log, dumper->age), &dumper->cursor, &commit)) {
            if (dumper->share != NULL &&
                placement_dumper(dumper->share, commit.line) != dumper->port->id) {
                continue;
            }
            *mn = home_of(map, commit.line);
            entries_append(&dumper->staged[*mn], &commit);
            if (dumper->staged[*mn].size >= (size_t)CHUNK_ENTRIES * LOG_ENTRY_BYTES) {
                return true;
            }
        }
    }
    for (*mn = 0; *mn < config->cluster.mns; ++*mn) {
        if (dumper->staged[*mn].size > 0) {
            return true;
        }
    }
    return false;
}

void dumper_step(struct dumper *dumper, struct dram_log *log)
{
    struct port *port = dumper->port;
    unsigned mn;
    if (!stage_chunk(dumper, log, &mn)) {
        for (mn = 0; mn < dumper->config->cluster.mns; mn++) {
            send(dumper, MSG_DUMP_DONE, mn)->chunks = dumper->chunks_sent[mn];
        }
        dumper->next_ps = NEVER;
        return;
    }
    /* The unit reads one entry a cycle. One chunk a step is what keeps the daemon answering. */
    uint64_t read_ps = send_chunk(dumper, mn) * cycle_ps(dumper->config->log.frequency_hz);
    dumper->next_ps =
        max_u64(max_u64(port->now_ps + read_ps, port->bulk_free_ps), port->horizon_ps);
}
