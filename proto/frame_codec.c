#include "proto/frame_codec.h"

#include <inttypes.h>

#include "proto/wire.pb-c.h"

/* Upper bounds on packed sizes, which save protobuf-c a pass to measure the frame. */
enum {
    FIELD_BYTES = 11, /* a tag, and a varint or a length */
    HEAD_BYTES = (8 + COUNTERS) * FIELD_BYTES,
    MSG_BYTES = 15 * FIELD_BYTES + LINE_BYTES,
    NOTE_BYTES = 5 * FIELD_BYTES,
};

static ProtobufCBinaryData gather_data(struct arena *arena, const struct msg *msg)
{
    uint64_t mask = msg_data_mask(msg);
    if (mask == 0 || mask == WHOLE_LINE) {
        return (ProtobufCBinaryData){count_bits(mask), (uint8_t *)msg->data};
    }
    ProtobufCBinaryData data = {.data = arena_alloc(arena, count_bits(mask))};
    FOR_EACH_BIT (byte, mask) {
        data.data[data.len++] = msg->data[byte];
    }
    return data;
}

static Wire__Msg *encode_msg(struct arena *arena, const struct msg *msg)
{
    ASSERT(msg->type < MSG_TYPES);
    Wire__Msg *wire = arena_alloc(arena, sizeof *wire);
    *wire = (Wire__Msg){
        .base = PROTOBUF_C_MESSAGE_INIT(&wire__msg__descriptor),
        .time_ps = msg->time_ps,
        .type = msg->type,
        .src = msg->src,
        .dst = msg->dst,
        .flags = msg->flags,
        .core = msg->core,
        .epoch = msg->epoch,
        .line = msg->line,
        .tag = msg->tag,
        .seq = msg->seq,
        .stamp = msg->stamp,
        .version = msg->version,
        .mask = msg->mask,
        .data = gather_data(arena, msg),
    };
    return wire;
}

static void encode_notes(struct arena *arena, const struct buffer *notes, Wire__Frame *frame)
{
    struct note note;
    size_t count = 0;
    for (size_t cursor = 0; notes_next(notes, &cursor, &note);) {
        count++;
    }
    frame->notes = arena_alloc(arena, count * sizeof(Wire__Note *));
    for (size_t cursor = 0; notes_next(notes, &cursor, &note);) {
        Wire__Note *wire = arena_alloc(arena, sizeof *wire);
        *wire = (Wire__Note){
            .base = PROTOBUF_C_MESSAGE_INIT(&wire__note__descriptor),
            .kind = note.kind,
            .node = note.node,
            .value = note.value,
            .data = {note.size, (uint8_t *)note.bytes},
        };
        frame->notes[frame->n_notes++] = wire;
    }
}

void frame_encode(struct arena *arena, const struct frame *frame, struct buffer *body)
{
    arena_reset(arena);
    Wire__Frame wire = {
        .base = PROTOBUF_C_MESSAGE_INIT(&wire__frame__descriptor),
        .start_ps = frame->start_ps,
        .horizon_ps = frame->horizon_ps,
        .commands = frame->commands,
        .answered = frame->answered,
        .next_ps = frame->next_ps,
        .done_ps = frame->done_ps,
        .milestones = frame->milestones,
        .n_counters = COUNTERS,
        .counters = (uint64_t *)frame->counters,
        .n_msgs = frame->msg_count,
        .msgs = arena_alloc(arena, frame->msg_count * sizeof(Wire__Msg *)),
    };
    while (wire.n_counters > 0 && frame->counters[wire.n_counters - 1] == 0) {
        wire.n_counters--;
    }
    for (size_t i = 0; i < frame->msg_count; i++) {
        wire.msgs[i] = encode_msg(arena, &frame->msgs[i]);
    }
    encode_notes(arena, &frame->notes, &wire);

    size_t room =
        HEAD_BYTES + wire.n_msgs * MSG_BYTES + wire.n_notes * NOTE_BYTES + frame->notes.size;
    body->size = 0;
    size_t size = wire__frame__pack(&wire, buffer_extend(body, room));
    ASSERT(size <= room);
    body->size = size;
}

static bool fits(uint64_t value, uint64_t limit, const char *field, struct error *error)
{
    return value <= limit ||
           error_set(error, "%s is %" PRIu64 ", and can be at most %" PRIu64, field, value, limit);
}

static bool scatter_data(ProtobufCBinaryData data, struct msg *msg, struct error *error)
{
    uint64_t mask = msg_data_mask(msg);
    if (data.len != count_bits(mask)) {
        return error_set(error, "%s has %zu bytes of data instead of %u", msg_name(msg->type),
                         data.len, count_bits(mask));
    }
    if (mask == WHOLE_LINE) {
        memcpy(msg->data, data.data, LINE_BYTES);
        return true;
    }
    FOR_EACH_BIT (byte, mask) {
        msg->data[byte] = *data.data++;
    }
    return true;
}

/* The type is checked in full, since it decides what data there is. */
static bool msg_fits(const Wire__Msg *wire, struct error *error)
{
    return fits(wire->type, MSG_TYPES - 1, "type", error) &&
           fits(wire->src, UINT8_MAX, "src", error) && fits(wire->dst, UINT8_MAX, "dst", error) &&
           fits(wire->flags, UINT8_MAX, "flags", error) &&
           fits(wire->core, UINT8_MAX, "core", error) &&
           fits(wire->epoch, UINT32_MAX, "epoch", error) &&
           fits(wire->line, UINT32_MAX, "line", error) &&
           fits(wire->tag, UINT32_MAX, "tag", error) && fits(wire->seq, UINT32_MAX, "seq", error) &&
           fits(wire->stamp, UINT32_MAX, "stamp", error);
}

static bool decode_msg(const Wire__Msg *wire, struct msg *msg, struct error *error)
{
    *msg = (struct msg){
        .time_ps = wire->time_ps,
        .type = (uint8_t)wire->type,
        .src = (uint8_t)wire->src,
        .dst = (uint8_t)wire->dst,
        .flags = (uint8_t)wire->flags,
        .core = (uint8_t)wire->core,
        .epoch = (uint32_t)wire->epoch,
        .line = (uint32_t)wire->line,
        .tag = (uint32_t)wire->tag,
        .seq = (uint32_t)wire->seq,
        .stamp = (uint32_t)wire->stamp,
        .version = wire->version,
        .mask = wire->mask,
    };
    return msg_fits(wire, error) && scatter_data(wire->data, msg, error);
}

static bool decode_note(const Wire__Note *wire, struct buffer *notes, struct error *error)
{
    if (!fits(wire->kind, UINT32_MAX, "kind", error) ||
        !fits(wire->node, UINT32_MAX, "node", error)) {
        return false;
    }
    struct note note = {
        .kind = (uint32_t)wire->kind,
        .node = (uint32_t)wire->node,
        .value = wire->value,
        .size = wire->data.len,
        .bytes = wire->data.data,
    };
    notes_add(notes, note);
    return true;
}

static bool decode_lists(const Wire__Frame *wire, struct frame *frame, struct error *error)
{
    for (size_t i = 0; i < wire->n_msgs; i++) {
        if (!decode_msg(wire->msgs[i], frame_add_msg(frame), error)) {
            return error_prefix(error, "message %zu: ", i);
        }
    }
    for (size_t i = 0; i < wire->n_notes; i++) {
        if (!decode_note(wire->notes[i], &frame->notes, error)) {
            return error_prefix(error, "note %zu: ", i);
        }
    }
    return true;
}

bool frame_decode(struct arena *arena, const struct packet *packet, struct frame *frame,
                  struct error *error)
{
    frame_clear(frame);
    const Wire__Frame *wire = arena_unpack(arena, &wire__frame__descriptor, packet, error);
    if (wire == NULL || !fits(wire->commands, UINT32_MAX, "commands", error) ||
        !fits(wire->milestones, UINT32_MAX, "milestones", error) ||
        !fits(wire->n_counters, COUNTERS, "the number of counters", error) ||
        !decode_lists(wire, frame, error)) {
        frame_clear(frame);
        return false;
    }
    frame->start_ps = wire->start_ps;
    frame->horizon_ps = wire->horizon_ps;
    frame->commands = (uint32_t)wire->commands;
    frame->answered = wire->answered;
    frame->next_ps = wire->next_ps;
    frame->done_ps = wire->done_ps;
    frame->milestones = (uint32_t)wire->milestones;
    for (size_t i = 0; i < COUNTERS; i++) {
        frame->counters[i] = i < wire->n_counters ? wire->counters[i] : 0;
    }
    return true;
}
