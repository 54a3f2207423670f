#include "proto/fields.h"
#include "proto/frame_codec.h"
#include "proto/frame_fields.h"
#include "proto/wire.pb-c.h"

/* Upper bounds on packed sizes. */
enum {
    HEAD_BYTES = (WIRE_FRAME_COUNTERS + COUNTERS) * FIELD_BYTES,
    MSG_BYTES = (WIRE_MSG_DATA + 1) * FIELD_BYTES + LINE_BYTES,
};

static uint8_t *put_data(uint8_t *at, const struct msg *msg)
{
    uint64_t mask = msg_data_mask(msg);
    if (mask == 0) {
        return at;
    }
    uint8_t *start = open_field(at, WIRE_MSG_DATA);
    if (mask == WHOLE_LINE) {
        memcpy(start, msg->data, LINE_BYTES);
        return close_field(start, start + LINE_BYTES);
    }
    at = start;
    FOR_EACH_BIT (byte, mask) {
        *at++ = msg->data[byte];
    }
    return close_field(start, at);
}

static uint8_t *put_msg(uint8_t *at, const struct msg *msg)
{
    ASSERT(msg->type < MSG_TYPES);
    uint8_t *start = open_field(at, WIRE_FRAME_MSGS);
    at = put_number(start, WIRE_MSG_TIME, msg->time_ps);
    at = put_number(at, WIRE_MSG_TYPE, msg->type);
    at = put_number(at, WIRE_MSG_SRC, msg->src);
    at = put_number(at, WIRE_MSG_DST, msg->dst);
    at = put_number(at, WIRE_MSG_FLAGS, msg->flags);
    at = put_number(at, WIRE_MSG_CORE, msg->core);
    at = put_number(at, WIRE_MSG_EPOCH, msg->epoch);
    at = put_number(at, WIRE_MSG_LINE, msg->line);
    at = put_number(at, WIRE_MSG_TAG, msg->tag);
    at = put_number(at, WIRE_MSG_SEQ, msg->seq);
    at = put_number(at, WIRE_MSG_STAMP, msg->stamp);
    at = put_number(at, WIRE_MSG_VERSION, msg->version);
    at = put_number(at, WIRE_MSG_MASK, msg->mask);
    return close_field(start, put_data(at, msg));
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
    uint8_t *start = at = open_field(at, WIRE_FRAME_COUNTERS);
    for (size_t i = 0; i < count; i++) {
        at = put_varint(at, counters[i]);
    }
    return close_field(start, at);
}

static uint8_t *put_head(uint8_t *at, const struct frame *frame)
{
    at = put_number(at, WIRE_FRAME_START, frame->start_ps);
    at = put_number(at, WIRE_FRAME_HORIZON, frame->horizon_ps);
    at = put_number(at, WIRE_FRAME_COMMANDS, frame->commands);
    at = put_number(at, WIRE_FRAME_ANSWERED, frame->answered);
    at = put_number(at, WIRE_FRAME_NEXT, frame->next_ps);
    at = put_number(at, WIRE_FRAME_DONE, frame->done_ps);
    at = put_number(at, WIRE_FRAME_MILESTONES, frame->milestones);
    return put_counters(at, frame->counters);
}

/* Notes are rare, and left to protobuf-c: two encoded Frames in a row read as one. */
static void append_notes(struct arena *arena, const struct buffer *notes, struct buffer *body)
{
    struct note note;
    size_t count = 0;
    for (size_t cursor = 0; notes_next(notes, &cursor, &note);) {
        count++;
    }
    arena_reset(arena);
    Wire__Frame frame = WIRE__FRAME__INIT;
    frame.notes = arena_alloc(arena, count * sizeof(Wire__Note *));
    for (size_t cursor = 0; notes_next(notes, &cursor, &note);) {
        Wire__Note *wire = arena_alloc(arena, sizeof *wire);
        *wire = (Wire__Note){
            .base = PROTOBUF_C_MESSAGE_INIT(&wire__note__descriptor),
            .kind = note.kind,
            .node = note.node,
            .value = note.value,
            .data = {note.size, (uint8_t *)note.bytes},
        };
        frame.notes[frame.n_notes++] = wire;
    }
    wire__frame__pack(&frame, buffer_extend(body, wire__frame__get_packed_size(&frame)));
}

void frame_encode(struct arena *arena, const struct frame *frame, struct buffer *body)
{
    body->size = 0;
    uint8_t *at = put_head(buffer_extend(body, HEAD_BYTES + frame->msg_count * MSG_BYTES), frame);
    for (size_t i = 0; i < frame->msg_count; i++) {
        at = put_msg(at, &frame->msgs[i]);
    }
    ASSERT(at <= body->bytes + body->size);
    body->size = (size_t)(at - body->bytes);
    if (frame->notes.size > 0) {
        append_notes(arena, &frame->notes, body);
    }
}
