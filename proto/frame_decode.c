/*
 * Reads any encoding that protobuf allows: fields in any order, the last of a repeated singular
 * field, counters packed or not. An unknown field is skipped, and so is one of the wrong wire type.
 */
#include <inttypes.h>

#include "proto/fields.h"
#include "proto/frame_codec.h"
#include "proto/msg_fields.h"

enum {
    FIELD_NUMBERS = 64
};

#define ANY_FIELD (UINT64_MAX << 1) /* there is no field 0 */

/* The varint fields of one message, by number. Only those of `present` are set. */
struct scalars {
    uint64_t present;
    uint64_t values[FIELD_NUMBERS];
};

static bool malformed(struct error *error)
{
    return error_set(error, "the bytes are not a protobuf Frame");
}

static bool too_large(const char *what, uint64_t value, struct error *error)
{
    return error_set(error, "%s is %" PRIu64 ", which is too large", what, value);
}

/* Sets a member of `to` from `scalars`, or returns an error. Any value but 0 is a true bool. */
#define SET(Message, name, is_bool)                        \
    if (has_bit(scalars.present, Message##_##name)) {      \
        uint64_t value = scalars.values[Message##_##name]; \
        to->name = value;                                  \
        if (UNLIKELY(to->name != value) && !(is_bool)) {   \
            return too_large(#name, value, error);         \
        }                                                  \
    }

/* Out of line, so that the common case below keeps its span in registers. */
__attribute__((noinline)) static const uint8_t *take_any(struct span bytes, struct field *field,
                                                         struct scalars *scalars)
{
    if (!take_field(&bytes, field)) {
        return NULL;
    }
    if (field->type == WIRE_VARINT && field->number < FIELD_NUMBERS) {
        scalars->present |= bit(field->number);
        scalars->values[field->number] = field->value;
    }
    return bytes.at;
}

/*
 * Takes at least one field, and keeps the varints in `scalars`. It goes straight on past the fields
 * of `plain`, and stops after the first other one, which it leaves in `field`.
 */
__attribute__((always_inline)) static inline bool take(struct span *bytes, uint64_t plain,
                                                       struct field *field, struct scalars *scalars)
{
    uint64_t present = scalars->present;
    field->number = 0;
    /* A tag of one byte, for a varint. */
    while (bytes->at < bytes->end && (*bytes->at & (VARINT_MORE | low_bits(WIRE_TYPE_BITS))) == 0 &&
           has_bit(plain, *bytes->at >> WIRE_TYPE_BITS)) {
        unsigned number = *bytes->at++ >> WIRE_TYPE_BITS;
        present |= bit(number);
        if (!take_varint(bytes, &scalars->values[number])) {
            return false;
        }
    }
    scalars->present = present;
    return bytes->at == bytes->end || (bytes->at = take_any(*bytes, field, scalars)) != NULL;
}

static bool is_delimited(const struct field *field, unsigned number)
{
    return field->number == number && field->type == WIRE_DELIMITED;
}

static bool take_wanted(struct span bytes, struct msg *msg, struct error *error)
{
    if (msg->wanted_count == COUNT_OF(msg->wanted)) {
        return too_large("the number of wanted lines", msg->wanted_count + 1, error);
    }
    struct msg_wanted *to = &msg->wanted[msg->wanted_count++];
    struct scalars scalars = {0};
    for (struct field field; bytes.at < bytes.end;) {
        if (!take(&bytes, ANY_FIELD, &field, &scalars)) {
            return malformed(error);
        }
    }
    Wanted_SCALARS(SET);
    msg->byte_mask = low_bits(msg->wanted_count * sizeof *to);
    return true;
}

static bool scatter_data(struct span data, struct msg *msg, struct error *error)
{
    uint64_t mask = msg_data_mask(msg);
    if (span_size(data) != (mask == 0 ? 0 : count_bits(mask))) {
        return error_set(error, "%s has %zu bytes of data instead of %u", msg_name(msg->opcode),
                         span_size(data), count_bits(mask));
    }
    if (mask == WHOLE_LINE) {
        memcpy(msg->data, data.at, LINE_BYTES);
        return true;
    }
    FOR_EACH_BIT (byte, mask) {
        msg->data[byte] = *data.at++;
    }
    return true;
}

/* For the few messages that carry something other than a line. `bytes` are known to be well formed.
 */
static bool take_other_payload(struct span bytes, uint64_t fields, struct msg *msg,
                               struct error *error)
{
    for (struct field field; bytes.at < bytes.end && take_field(&bytes, &field);) {
        if (field.type != WIRE_DELIMITED || field.number >= FIELD_NUMBERS ||
            !has_bit(fields & OTHER_PAYLOADS, field.number)) {
            continue;
        }
        if (field.number == Msg_wanted) {
            if (!take_wanted(field.contents, msg, error)) {
                return false;
            }
        } else if (field.value > LINE_BYTES) {
            return too_large("the size of a payload", field.value, error);
        } else {
            memcpy(memset(msg->data, 0, LINE_BYTES), field.contents.at, field.value);
            msg->byte_mask =
                field.number == Msg_chunk_data ? low_bits(field.value) : msg->byte_mask;
        }
    }
    return true;
}

static bool take_msg(struct span all, struct msg *to, struct error *error)
{
    struct scalars scalars;
    struct span data = {all.at, all.at};
    scalars.present = 0;
    scalars.values[Msg_opcode] = MSG_TYPES;
    struct field field;
    for (struct span bytes = all; bytes.at < bytes.end;) {
        if (!take(&bytes, ANY_FIELD, &field, &scalars)) {
            return malformed(error);
        }
        if (is_delimited(&field, Msg_data)) {
            data = field.contents;
        }
    }
    if (scalars.values[Msg_opcode] >= MSG_TYPES) {
        return error_set(error, "its opcode is missing or unknown");
    }
    /* Fields of different opcodes share memory in the struct, so any others must be left out. */
    uint64_t fields = MSG_FIELDS_OF[scalars.values[Msg_opcode]];
    memset(to, 0, offsetof(struct msg, data));
    memset(to->data, 0, LINE_BYTES);
    uint64_t present = scalars.present & fields;
    scalars.present = present & BUSY_FIELDS;
    Msg_SCALARS(SET);
    scalars.present = present & ~BUSY_FIELDS;
    if (scalars.present != 0) {
        Msg_SCALARS(SET);
    }
    return fields & F(data)
               ? scatter_data(data, to, error)
               : (fields & OTHER_PAYLOADS) == 0 || take_other_payload(all, fields, to, error);
}

static bool take_note(struct span bytes, struct buffer *notes, struct error *error)
{
    struct note *to = &(struct note){0};
    struct scalars scalars = {0};
    for (struct field field; bytes.at < bytes.end;) {
        if (!take(&bytes, ANY_FIELD, &field, &scalars)) {
            return malformed(error);
        }
        if (is_delimited(&field, Note_data)) {
            to->bytes = field.contents.at;
            to->size = field.value;
        }
    }
    Note_SCALARS(SET);
    notes_add(notes, *to);
    return true;
}

/* An unpacked counter's contents are its varint, so it reads as a packed list of one. */
static bool take_counters(struct span bytes, struct frame *frame, size_t *count,
                          struct error *error)
{
    size_t taken = *count;
    while (bytes.at < bytes.end) {
        if (taken == COUNTERS) {
            return too_large("the number of counters", COUNTERS + 1, error);
        }
        if (!take_varint(&bytes, &frame->counters[taken++])) {
            return malformed(error);
        }
    }
    *count = taken;
    return true;
}

#define CLEAR(Message, name, is_bool) to->name = 0;

static bool take_frame(struct span bytes, struct frame *to, struct error *error)
{
    struct scalars scalars;
    size_t counters = 0;
    scalars.present = 0;
    for (struct field field; bytes.at < bytes.end;) {
        bool ok =
            take(&bytes, ANY_FIELD & ~bit(Frame_counters), &field, &scalars) || malformed(error);
        if (ok && is_delimited(&field, Frame_msgs)) {
            ok = take_msg(field.contents, frame_add_msg(to), error) ||
                 error_prefix(error, "message %zu: ", to->msg_count - 1);
        } else if (ok && is_delimited(&field, Frame_notes)) {
            ok = take_note(field.contents, &to->notes, error) || error_prefix(error, "a note: ");
        } else if (ok && field.number == Frame_counters &&
                   (field.type == WIRE_DELIMITED || field.type == WIRE_VARINT)) {
            ok = take_counters(field.contents, to, &counters, error);
        }
        if (!ok) {
            return false;
        }
        if (to->msg_count * sizeof(struct msg) + to->notes.size > MAX_UNPACKED_BYTES) {
            return error_set(error, "the Frame takes over %zu MiB to decode",
                             MAX_UNPACKED_BYTES >> 20);
        }
    }
    Frame_SCALARS(CLEAR);
    Frame_SCALARS(SET);
    return true;
}

bool frame_decode(const struct packet *packet, struct frame *frame, struct error *error)
{
    const uint8_t *end = packet->size > 0 ? packet->bytes + packet->size : packet->bytes;
    frame_clear(frame);
    memset(frame->counters, 0, sizeof frame->counters);
    bool ok = take_frame((struct span){packet->bytes, end}, frame, error);
    if (!ok) {
        frame_clear(frame);
    }
    return ok;
}
