/* The bytes of a link, through the framing and the decoders. A frame that decodes must read back.
 */
#include "libtransport/stream.h"
#include "proto/control_codec.h"
#include "proto/frame_codec.h"
#include "tests/fuzz/target.h"

static struct arena arena;

static void assert_reads_back(struct frame *frame)
{
    struct buffer first = {0};
    struct buffer second = {0};
    struct error error;
    frame_encode(frame, &first);
    struct packet packet = {PACKET_FRAME, first.bytes, first.size};
    ASSERT(frame_decode(&packet, frame, &error));
    frame_encode(frame, &second);
    ASSERT(first.size == second.size && memcmp(first.bytes, second.bytes, first.size) == 0);
    buffer_free(&first);
    buffer_free(&second);
}

static bool decode_frame(const struct packet *packet, struct error *error)
{
    struct frame frame = {0};
    bool ok = frame_decode(packet, &frame, error);
    ASSERT(ok || (frame.msg_count == 0 && frame.notes.size == 0));
    if (ok) {
        assert_reads_back(&frame);
    }
    frame_free(&frame);
    return ok;
}

static bool decode_welcome(const struct packet *packet, struct error *error)
{
    struct welcome welcome;
    bool ok = welcome_decode(&arena, packet, &welcome, error);
    welcome_free(&welcome);
    return ok;
}

static bool decode(const struct packet *packet, struct error *error)
{
    switch (packet->kind) {
    case PACKET_HELLO:
        return hello_decode(&arena, packet, &(struct hello){0}, error);
    case PACKET_WELCOME:
        return decode_welcome(packet, error);
    case PACKET_FRAME:
        return decode_frame(packet, error);
    case PACKET_CHALLENGE:
    case PACKET_PROOF:
        return secret_decode(&arena, packet, &(struct secret){0}, error);
    case PACKET_EXIT:
        return exit_report_decode(&arena, packet, &(struct exit_report){0}, error);
    default:
        return text_packet_decode(&arena, packet, error) != NULL;
    }
}

void fuzz_one(const uint8_t *bytes, size_t size)
{
    struct stream stream = stream_open(-1, MAX_PACKET_BYTES);
    stream.in = (struct buffer){(uint8_t *)bytes, size, size};
    for (struct packet packet; stream_take(&stream, &packet) == STREAM_PACKET;) {
        struct error error = {""};
        ASSERT(decode(&packet, &error) || error.text[0] != '\0');
    }
}

static void emit_packet(void (*emit)(const void *, size_t), uint8_t kind, struct buffer *body)
{
    struct buffer packet = {0};
    buffer_append(&packet, &(uint32_t){(uint32_t)body->size}, sizeof(uint32_t));
    buffer_append(&packet, &kind, 1);
    buffer_append(&packet, body->bytes, body->size);
    emit(packet.bytes, packet.size);
    buffer_free(&packet);
    buffer_free(body);
}

void fuzz_seeds(void (*emit)(const void *bytes, size_t size))
{
    struct buffer body = {0};
    for (enum msg_type type = 0; type < MSG_TYPES; type++) {
        struct frame frame = {.horizon_ps = 100000, .next_ps = NEVER, .counters = {1, 2, 300}};
        *frame_add_msg(&frame) = (struct msg){9, {type}, 1,   2,   {MSG_DATA}, 3,       4,
                                              5, {6},    {2}, {8}, {9},        {0xf0f}, {"data"}};
        notes_add(&frame.notes, (struct note){type % NOTE_KINDS, 1, 2, 2, (const uint8_t *)"hi"});
        frame_encode(&frame, &body);
        emit_packet(emit, PACKET_FRAME, &body);
        frame_free(&frame);
    }
    hello_encode(&(struct hello){WIRE_VERSION, true, FIRST_MN, 1234, .has_token = true}, &body);
    emit_packet(emit, PACKET_HELLO, &body);
    exit_report_encode((struct exit_report){3, 1234}, &body);
    emit_packet(emit, PACKET_EXIT, &body);
    text_packet_encode("consistent", &body);
    emit_packet(emit, PACKET_GOODBYE, &body);

    struct welcome welcome = {.generation = 1, .dir = "runs/a"};
    config_defaults(&welcome.config);
    properties_set(&welcome.properties, "writes", "0.5", "-p");
    welcome_encode(&arena, &welcome, &body);
    emit_packet(emit, PACKET_WELCOME, &body);
    properties_free(&welcome.properties);
}
