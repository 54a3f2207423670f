#include <inttypes.h>

#include "proto/fields.h"
#include "proto/frame_codec.h"
#include "proto/frame_fields.h"
#include "proto/wire.pb-c.h"

static bool malformed(struct error *error)
{
    return error_set(error, "the bytes are not a protobuf Frame");
}

static inline bool fits(uint64_t value, uint64_t limit, const char *field, struct error *error)
{
    return value <= limit ||
           error_set(error, "%s is %" PRIu64 ", and can be at most %" PRIu64, field, value, limit);
}

static bool scatter_data(struct span data, struct msg *msg, struct error *error)
{
    uint64_t mask = msg_data_mask(msg);
    if (span_size(data) != (mask == 0 ? 0 : count_bits(mask))) {
        return error_set(error, "%s has %zu bytes of data instead of %u", msg_name(msg->type),
                         span_size(data), count_bits(mask));
    }
    if (mask == WHOLE_LINE) {
        memcpy(msg->data, data.at, LINE_BYTES);
        return true;
    }
    memset(msg->data, 0, LINE_BYTES);
    FOR_EACH_BIT (byte, mask) {
        msg->data[byte] = *data.at++;
    }
    return true;
}

/* The type is checked in full, since it decides what data there is. */
static bool msg_fits(const uint64_t *values, struct error *error)
{
    return fits(values[WIRE_MSG_TYPE], MSG_TYPES - 1, "type", error) &&
           fits(values[WIRE_MSG_SRC], UINT8_MAX, "src", error) &&
           fits(values[WIRE_MSG_DST], UINT8_MAX, "dst", error) &&
           fits(values[WIRE_MSG_FLAGS], UINT8_MAX, "flags", error) &&
           fits(values[WIRE_MSG_CORE], UINT8_MAX, "core", error) &&
           fits(values[WIRE_MSG_EPOCH], UINT32_MAX, "epoch", error) &&
           fits(values[WIRE_MSG_LINE], UINT32_MAX, "line", error) &&
           fits(values[WIRE_MSG_TAG], UINT32_MAX, "tag", error) &&
           fits(values[WIRE_MSG_SEQ], UINT32_MAX, "seq", error) &&
           fits(values[WIRE_MSG_STAMP], UINT32_MAX, "stamp", error);
}

static void set_msg(struct msg *msg, const uint64_t *values)
{
    msg->time_ps = values[WIRE_MSG_TIME];
    msg->type = (uint8_t)values[WIRE_MSG_TYPE];
    msg->src = (uint8_t)values[WIRE_MSG_SRC];
    msg->dst = (uint8_t)values[WIRE_MSG_DST];
    msg->flags = (uint8_t)values[WIRE_MSG_FLAGS];
    msg->core = (uint8_t)values[WIRE_MSG_CORE];
    msg->epoch = (uint32_t)values[WIRE_MSG_EPOCH];
    msg->line = (uint32_t)values[WIRE_MSG_LINE];
    msg->tag = (uint32_t)values[WIRE_MSG_TAG];
    msg->seq = (uint32_t)values[WIRE_MSG_SEQ];
    msg->stamp = (uint32_t)values[WIRE_MSG_STAMP];
    msg->version = values[WIRE_MSG_VERSION];
    msg->mask = values[WIRE_MSG_MASK];
}

static bool take_msg(struct span bytes, struct msg *msg, struct error *error)
{
    uint64_t values[WIRE_MSG_DATA] = {0};
    struct span data = {bytes.at, bytes.at};
    for (struct field field = {0}; bytes.at < bytes.end;) {
        if (!take_field(&bytes, &field) ||
            (field.is_varint ? field.number >= WIRE_MSG_DATA : field.number != WIRE_MSG_DATA)) {
            return malformed(error);
        }
        if (field.is_varint) {
            values[field.number] = field.value;
        } else {
            data = field.contents;
        }
    }
    set_msg(msg, values);
    return msg_fits(values, error) && scatter_data(data, msg, error);
}

static bool take_note(struct arena *arena, struct span bytes, struct buffer *notes,
                      struct error *error)
{
    const struct packet packet = {.bytes = bytes.at, .size = span_size(bytes)};
    const Wire__Note *wire = arena_unpack(arena, &wire__note__descriptor, &packet, error);
    if (wire == NULL || !fits(wire->kind, UINT32_MAX, "kind", error) ||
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

struct decoder {
    struct arena *arena;
    struct frame *frame;
    uint64_t values[WIRE_FRAME_COUNTERS];
    size_t counter_count;
    size_t note_count;
};

static bool take_counters(struct decoder *decoder, struct span bytes, struct error *error)
{
    while (bytes.at < bytes.end) {
        if (!fits(decoder->counter_count + 1, COUNTERS, "the number of counters", error)) {
            return false;
        }
        if (!take_varint(&bytes, &decoder->frame->counters[decoder->counter_count++])) {
            return malformed(error);
        }
    }
    return true;
}

static bool take_list_item(struct decoder *decoder, const struct field *field, struct error *error)
{
    struct frame *frame = decoder->frame;
    if (frame->msg_count * sizeof(struct msg) + frame->notes.size > MAX_UNPACKED_BYTES) {
        return error_set(error, "the Frame takes over %zu MiB to decode", MAX_UNPACKED_BYTES >> 20);
    }
    switch (field->number) {
    case WIRE_FRAME_COUNTERS:
        return take_counters(decoder, field->contents, error);
    case WIRE_FRAME_MSGS:
        return take_msg(field->contents, frame_add_msg(frame), error) ||
               error_prefix(error, "message %zu: ", frame->msg_count - 1);
    case WIRE_FRAME_NOTES:
        decoder->note_count++;
        return take_note(decoder->arena, field->contents, &frame->notes, error) ||
               error_prefix(error, "note %zu: ", decoder->note_count - 1);
    default:
        return malformed(error);
    }
}

/* Both ends have one wire version, so an unknown field is an error and is not skipped. */
static bool take_fields(struct decoder *decoder, struct span bytes, struct error *error)
{
    for (struct field field = {0}; bytes.at < bytes.end;) {
        if (!take_field(&bytes, &field) ||
            (field.is_varint && field.number >= WIRE_FRAME_COUNTERS)) {
            return malformed(error);
        }
        if (field.is_varint) {
            decoder->values[field.number] = field.value;
        } else if (!take_list_item(decoder, &field, error)) {
            return false;
        }
    }
    return fits(decoder->values[WIRE_FRAME_COMMANDS], UINT32_MAX, "commands", error) &&
           fits(decoder->values[WIRE_FRAME_MILESTONES], UINT32_MAX, "milestones", error);
}

bool frame_decode(struct arena *arena, const struct packet *packet, struct frame *frame,
                  struct error *error)
{
    struct decoder decoder = {.arena = arena, .frame = frame};
    frame_clear(frame);
    memset(frame->counters, 0, sizeof frame->counters);
    if (packet->size > 0 &&
        !take_fields(&decoder, (struct span){packet->bytes, packet->bytes + packet->size}, error)) {
        frame_clear(frame);
        return false;
    }
    frame->start_ps = decoder.values[WIRE_FRAME_START];
    frame->horizon_ps = decoder.values[WIRE_FRAME_HORIZON];
    frame->commands = (uint32_t)decoder.values[WIRE_FRAME_COMMANDS];
    frame->answered = decoder.values[WIRE_FRAME_ANSWERED];
    frame->next_ps = decoder.values[WIRE_FRAME_NEXT];
    frame->done_ps = decoder.values[WIRE_FRAME_DONE];
    frame->milestones = (uint32_t)decoder.values[WIRE_FRAME_MILESTONES];
    return true;
}
