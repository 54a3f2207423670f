/*
 * Protobuf's encoding, field by field, for the frames. protobuf-c walks a descriptor and builds a
 * struct for every message, which took a quarter of a cluster's CPU time; it still handles every
 * other body, and the tests hold these bytes to its own.
 */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "libnode/base.h"

enum {
    VARINT_BYTES = 10,
    FIELD_BYTES = 1 + VARINT_BYTES, /* a tag of a number under 16, and a varint or a length */
    VARINT_MORE = 0x80,
    WIRE_TYPE_BITS = 3,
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

/* Zero is left out. */
static inline uint8_t *put_number(uint8_t *at, unsigned field, uint64_t value)
{
    if (value == 0) {
        return at;
    }
    *at = (uint8_t)(field << WIRE_TYPE_BITS | PROTOBUF_C_WIRE_TYPE_VARINT);
    return put_varint(at + 1, value);
}

/* Starts a field that has a length, for which it leaves one byte. */
static inline uint8_t *open_field(uint8_t *at, unsigned field)
{
    *at = (uint8_t)(field << WIRE_TYPE_BITS | PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED);
    return at + 2;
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
    bool is_varint;
    uint64_t value;       /* if so */
    struct span contents; /* if not */
};

/* Each of these is false if the bytes are malformed or cut short. */
static inline bool take_varint(struct span *span, uint64_t *value)
{
    if (span->at < span->end && *span->at < VARINT_MORE) {
        *value = *span->at++;
        return true;
    }
    uint64_t sum = 0;
    for (unsigned shift = 0; shift < 64 && span->at < span->end; shift += 7) {
        uint8_t byte = *span->at++;
        sum |= (uint64_t)(byte & (VARINT_MORE - 1)) << shift;
        if (byte < VARINT_MORE) {
            *value = sum;
            return true;
        }
    }
    return false;
}

/* Takes a varint, or a field with a length: a frame has no other kind. */
static inline bool take_field(struct span *span, struct field *field)
{
    uint64_t tag = 0;
    if (!take_varint(span, &tag) || !take_varint(span, &field->value)) {
        return false;
    }
    uint64_t type = tag & low_bits(WIRE_TYPE_BITS);
    field->number = tag >> WIRE_TYPE_BITS;
    field->is_varint = type == PROTOBUF_C_WIRE_TYPE_VARINT;
    if (field->is_varint) {
        return true;
    }
    if (type != PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED || field->value > span_size(*span)) {
        return false;
    }
    field->contents = (struct span){span->at, span->at + field->value};
    span->at = field->contents.end;
    return true;
}
