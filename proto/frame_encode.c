#include "proto/fields.h"
#include "proto/frame_codec.h"
#include "proto/msg_fields.h"

/* Upper bounds on encoded sizes. No opcode has more than 16 fields. */
enum {
    HEAD_BYTES = (16 + COUNTERS) * FIELD_BYTES,
    MSG_BYTES = 16 * FIELD_BYTES + 3 * LINE_BYTES,
};
_Static_assert(2 * sizeof(struct note) >= 5 * (size_t)FIELD_BYTES, "see note_room");

/* These write one field of `from` at `at`. */
#define PUT(Message, name, is_bool) at = put_number(at, Message##_##name, from->name);
#define PUT_UNLESS_ZERO(Message, name, is_bool) \
    if (from->name != 0) {                      \
        PUT(Message, name, is_bool)             \
    }
#define PUT_IF_IN_FIELDS(Message, name, is_bool) \
    if (has_bit(fields, Message##_##name)) {     \
        PUT(Message, name, is_bool)              \
    }

static uint8_t *put_masked(uint8_t *at, unsigned field, const uint8_t *data, uint64_t mask)
{
    uint8_t *start = at = open_field(at, field);
    if (mask == WHOLE_LINE) {
        memcpy(start, data, LINE_BYTES);
        return close_field(start, start + LINE_BYTES);
    }
    FOR_EACH_BIT (byte, mask) {
        *at++ = data[byte];
    }
    return close_field(start, at);
}

static uint8_t *put_payload(uint8_t *at, const struct msg *msg, uint64_t fields)
{
    uint64_t mask = msg_data_mask(msg);
    if (fields & F(generations)) {
        while (mask != 0 && msg->generations[count_bits(mask) - 1] == 0) {
            mask >>= 1;
        }
        return put_masked(at, Msg_generations, msg->generations, mask);
    }
    if (fields & F(wanted)) {
        for (size_t i = 0; i < min_u64(msg->wanted_count, COUNT_OF(msg->wanted)); i++) {
            const struct msg_wanted *from = &msg->wanted[i];
            uint8_t *start = at = open_field(at, Msg_wanted);
            Wanted_SCALARS(PUT);
            at = close_field(start, at);
        }
        return at;
    }
    return mask == 0
               ? at
               : put_masked(at, fields & F(data) ? Msg_data : Msg_chunk_data, msg->data, mask);
}

static uint8_t *put_msg(uint8_t *at, const struct msg *from)
{
    ASSERT(from->opcode < MSG_TYPES && MSG_FIELDS_OF[from->opcode] != 0);
    uint64_t all = MSG_FIELDS_OF[from->opcode];
    uint64_t fields = all & BUSY_FIELDS;
    uint8_t *start = at = open_field(at, Frame_msgs);
    Msg_SCALARS(PUT_IF_IN_FIELDS);
    fields = all & ~BUSY_FIELDS;
    if (fields != 0) {
        Msg_SCALARS(PUT_IF_IN_FIELDS);
        at = put_payload(at, from, fields);
    }
    return close_field(start, at);
}

static uint8_t *put_counters(uint8_t *at, const uint64_t *counters)
{
    size_t count = COUNTERS;
    while (count > 0 && counters[count - 1] == 0) {
        count--;
    }
    if (count == 0) {
        return at;
    }
    uint8_t *start = at = open_field(at, Frame_counters);
    for (size_t i = 0; i < count; i++) {
        at = put_varint(at, counters[i]);
    }
    return close_field(start, at);
}

static uint8_t *put_note(uint8_t *at, const struct note *from)
{
    uint8_t *start = at = open_field(at, Frame_notes);
    Note_SCALARS(PUT_UNLESS_ZERO);
    if (from->size > 0) {
        at = memcpy(open_field(at, Note_data), from->bytes, from->size);
        at = close_field(at, at + from->size);
    }
    return close_field(start, at);
}

void frame_encode(const struct frame *frame, struct buffer *body)
{
    size_t note_room = 2 * frame->notes.size; /* a note's struct is there, besides its data */
    const struct frame *from = frame;
    body->size = 0;
    uint8_t *at = buffer_extend(body, HEAD_BYTES + frame->msg_count * MSG_BYTES + note_room);
    Frame_SCALARS(PUT_UNLESS_ZERO);
    at = put_counters(at, frame->counters);
    for (size_t i = 0; i < frame->msg_count; i++) {
        at = put_msg(at, &frame->msgs[i]);
    }
    struct note note;
    for (size_t cursor = 0; notes_next(&frame->notes, &cursor, &note);) {
        at = put_note(at, &note);
    }
    ASSERT(at <= body->bytes + body->size);
    body->size = (size_t)(at - body->bytes);
}
