/*
 * Protobuf's encoding, field by field, for the frames. protobuf-c walks a descriptor and builds a
 * struct for every message, which would take a quarter of a cluster's CPU time. It handles every
 * other body, and the tests hold these bytes equal to its own.
 */
#pragma once

#include "libnode/base.h"

enum {
    VARINT_BYTES = 10,
    FIELD_BYTES = 2 + VARINT_BYTES, /* a tag, and a varint or a length */
    VARINT_MORE = 0x80,
    WIRE_TYPE_BITS = 3,
};

enum wire_type {
    WIRE_VARINT,
    WIRE_FIXED64,
    WIRE_DELIMITED,
    WIRE_GROUP_START,
    WIRE_GROUP_END,
    WIRE_FIXED32,
};

/* Each of these returns the byte after what it wrote. */
static inline uint8_t *put_varint(uint8_t *at, uint64_t value)
{
    for (; value >= VARINT_MORE; value >>= 7) {
        *at++ = (uint8_t)(value | VARINT_MORE);
    }
    *at++ = (uint8_t)value;
    return at;
}

static inline uint8_t *put_number(uint8_t *at, unsigned field, uint64_t value)
{
    return put_varint(put_varint(at, field << WIRE_TYPE_BITS | WIRE_VARINT), value);
}

/* Starts a field that has a length, for which it leaves one byte. */
static inline uint8_t *open_field(uint8_t *at, unsigned field)
{
    return put_varint(at, field << WIRE_TYPE_BITS | WIRE_DELIMITED) + 1;
}

/* `start` is what open_field returned, and the contents reach to `end`. */
static inline uint8_t *close_field(uint8_t *start, uint8_t *end)
{
    size_t size = (size_t)(end - start);
    size_t extra = 0;
    for (size_t rest = size >> 7; rest != 0; rest >>= 7) {
        extra++;
    }
    if (UNLIKELY(extra != 0)) {
        __builtin_memmove(start + extra, start, size);
    }
    put_varint(start - 1, size);
    return end + extra;
}

/* The bytes that are left to read. */
struct span {
    const uint8_t *at;
    const uint8_t *end;
};

static inline size_t span_size(struct span span)
{
    return (size_t)(span.end - span.at);
}

struct field {
    uint64_t number;
    enum wire_type type;
    uint64_t value;       /* of a varint; otherwise the size of the contents */
    struct span contents; /* all that follows the tag and any length */
};

/* Each of these is false if the bytes are malformed or cut short. */
static inline bool take_varint(struct span *span, uint64_t *value)
{
    const uint8_t *at = span->at;
    size_t room = span_size(*span);
    uint64_t sum = 0;
#pragma GCC unroll 10
    for (unsigned i = 0; i < VARINT_BYTES; i++) {
        if (i == room) {
            return false;
        }
        sum |= (uint64_t)(at[i] & (VARINT_MORE - 1)) << (7 * i);
        if (at[i] < VARINT_MORE) {
            span->at = at + i + 1;
            *value = sum;
            return true;
        }
    }
    return false;
}

/* A group, which no message here has, is taken whole, and comes back as its end. */
static inline bool take_field(struct span *span, struct field *field)
{
    for (size_t depth = 0;;) {
        uint64_t tag = 0;
        if (!take_varint(span, &tag) || tag >> WIRE_TYPE_BITS == 0) {
            return false;
        }
        *field = (struct field){tag >> WIRE_TYPE_BITS, tag & low_bits(WIRE_TYPE_BITS),
                                .contents = *span};
        if (field->type == WIRE_VARINT || field->type == WIRE_DELIMITED) {
            if (!take_varint(span, &field->value)) {
                return false;
            }
        } else if (field->type == WIRE_FIXED64 || field->type == WIRE_FIXED32) {
            field->value = field->type == WIRE_FIXED64 ? sizeof(uint64_t) : sizeof(uint32_t);
        } else if (field->type == WIRE_GROUP_START) {
            depth++;
        } else if (field->type != WIRE_GROUP_END || depth-- == 0) {
            return false;
        }
        if (field->type != WIRE_VARINT) {
            if (field->value > span_size(*span)) {
                return false;
            }
            field->contents.at = span->at;
            span->at += field->value;
        }
        field->contents.end = span->at;
        if (depth == 0) {
            return true;
        }
    }
}
