/*
 * Dumps, from the gzip decoder to an MN's memory. The first byte says what the others are. A dump
 * that arrives whole is released, or reported, and never ignored.
 */
#include "mn_daemon/saved_log.h"
#include "tests/fuzz/target.h"

enum form {
    FORM_CHUNK,     /* a chunk, as it travels */
    FORM_ENTRIES,   /* what a valid gzip stream holds */
    FORM_WHOLE_LOG, /* the same, uncompressed */
    FORM_PIECES,    /* a row of `struct piece`, from two units */
    FORMS
};

struct piece {
    uint8_t bits; /* the unit, whether it is a DumpDone, and MSG_WHOLE_LOG */
    uint8_t size;
    uint16_t seq;
    uint32_t stamp;
    uint32_t tag;
    uint8_t data[LINE_BYTES];
};

struct home {
    struct frame up;
    struct port port;
    struct memory memory;
    struct saved_log saved;
};

static void send_dump(struct home *home, const struct buffer *chunk, uint8_t flags)
{
    struct msg msg = {.opcode = MSG_LOG_DUMP, .flags = flags, .tag = (uint32_t)chunk->size};
    /* Last piece first, as jitter may have it. */
    for (size_t index = (chunk->size + LINE_BYTES - 1) / LINE_BYTES; index-- > 0;) {
        msg.stamp = (uint32_t)index * LINE_BYTES;
        msg.mask = low_bits(min_u64(chunk->size - msg.stamp, LINE_BYTES));
        memcpy(msg.data, chunk->bytes + msg.stamp, count_bits(msg.mask));
        saved_log_receive(&home->saved, &msg);
    }
    msg = (struct msg){.opcode = MSG_DUMP_DONE, .flags = flags, .seq = chunk->size > 0};
    saved_log_receive(&home->saved, &msg);
    saved_log_receive(&home->saved,
                      &(struct msg){.opcode = MSG_DUMP_DONE, .src = 1, .flags = flags});
    ASSERT(home->up.msg_count == 2 || home->up.notes.size > 0);
}

static void send_compressed(struct home *home, const struct buffer *entries)
{
    static struct codec codec;
    static struct buffer chunk;
    static struct buffer back;
    codec_compress(&codec, 1, entries, &chunk);
    ASSERT(codec_expand(&codec, &chunk, &back) == (entries->size % LOG_ENTRY_BYTES == 0));
    ASSERT(back.size == entries->size && memcmp(back.bytes, entries->bytes, back.size) == 0);
    send_dump(home, &chunk, 0);
}

static void send_pieces(struct home *home, const struct buffer *input)
{
    struct piece piece;
    for (size_t at = 0; at + sizeof piece <= input->size; at += sizeof piece) {
        memcpy(&piece, input->bytes + at, sizeof piece);
        struct msg msg = {
            .opcode = has_bit(piece.bits, 1) ? MSG_DUMP_DONE : MSG_LOG_DUMP,
            .src = piece.bits & 1,
            .flags = piece.bits & MSG_WHOLE_LOG,
            .seq = piece.seq,
            .stamp = piece.stamp,
            .tag = piece.tag,
            .mask = low_bits(piece.size),
        };
        memcpy(msg.data, piece.data, LINE_BYTES);
        saved_log_receive(&home->saved, &msg);
    }
}

static void send_input(struct home *home, enum form form, const struct buffer *input)
{
    if (form == FORM_PIECES) {
        send_pieces(home, input);
    } else if (form == FORM_ENTRIES) {
        send_compressed(home, input);
    } else {
        send_dump(home, input, form == FORM_WHOLE_LOG ? MSG_WHOLE_LOG : 0);
    }
}

/* With 64 MNs, the highest line that an entry can name costs its home little host memory. */
static const struct config *cluster(void)
{
    static struct config config;
    if (config.cluster.cns == 0) {
        config_defaults(&config);
        config.cluster.cns = 2;
        config.cluster.mns = MAX_MNS;
    }
    return &config;
}

void fuzz_one(const uint8_t *bytes, size_t size)
{
    if (size == 0 || size > MAX_CHUNK_RAW_BYTES) {
        return;
    }
    struct home home = {0};
    port_init(&home.port, cluster(), FIRST_MN, NULL);
    port_open(&home.port, &(struct frame){0}, &home.up);
    memory_init(&home.memory, &home.port, cluster());
    saved_log_init(&home.saved, &home.port, cluster(), &home.memory);

    send_input(&home, bytes[0] % FORMS, &(struct buffer){(uint8_t *)bytes + 1, size - 1, 0});
    saved_log_restart(&home.saved, 1, bit(0)); /* folds what was released */

    saved_log_free(&home.saved);
    memory_free(&home.memory);
    port_free(&home.port);
    frame_free(&home.up);
}

static void emit_as(void (*emit)(const void *, size_t), uint8_t form, const void *bytes,
                    size_t size)
{
    struct buffer seed = {0};
    buffer_append(&seed, &form, 1);
    buffer_append(&seed, bytes, size);
    emit(seed.bytes, seed.size);
    buffer_free(&seed);
}

void fuzz_seeds(void (*emit)(const void *bytes, size_t size))
{
    struct buffer entries = {0};
    struct buffer chunk = {0};
    struct codec codec = {0};
    for (unsigned i = 0; i < 4; i++) {
        struct commit commit = {
            i % 2, 0, 1, i / 2 + 1, byte_mask(i * 5, 4), "any bytes will do here"};
        entries_append(&entries, &commit);
    }
    codec_compress(&codec, 9, &entries, &chunk);
    emit_as(emit, FORM_CHUNK, chunk.bytes, chunk.size);
    emit_as(emit, FORM_ENTRIES, entries.bytes, entries.size);
    emit_as(emit, FORM_WHOLE_LOG, entries.bytes, entries.size);

    struct piece pieces[] = {
        {.bits = MSG_WHOLE_LOG | 2, .seq = 1},
        {.bits = MSG_WHOLE_LOG, .size = 20, .tag = 40, .stamp = 20},
        {.bits = MSG_WHOLE_LOG, .size = 20, .tag = 40},
        {.bits = 2},
        {.bits = 3},
    };
    memcpy(pieces[2].data, entries.bytes, LOG_ENTRY_BYTES);
    emit_as(emit, FORM_PIECES, pieces, sizeof pieces);
    buffer_free(&entries);
    buffer_free(&chunk);
    codec_free(&codec);
}
