/*
 * The bytes of a record: a header, then a slot for each field, then padding to a whole line.
 *
 * A field's value starts with the version of the record that wrote it. Its length and its other
 * bytes follow from that, the key and the seed. So a reader can check a value on its own, and a
 * survivor can finish a dead writer's update from the header alone.
 */
#pragma once

#include "libworker/worker.h"
#include "workloads/ycsb/distribution.h"

enum {
    RECORD_LOCK = 0,
    RECORD_SEQUENCE = 8,
    RECORD_KEY = 16,
    RECORD_HEADER_BYTES = 24, /* which makes YCSB's default record exactly 1KiB */

    MIN_VALUE_BYTES = 4,
    ALL_FIELDS = 0xffff,
    MAX_FIELDS = ALL_FIELDS,
};

struct record_format {
    uint64_t seed;
    unsigned fields;
    uint64_t slot_bytes;
    uint64_t record_bytes;
    struct lengths lengths;
};

/* The sequence word: the record's latest write. All zeroes until the record is inserted. */
struct sequence {
    uint64_t version; /* the insert is 1 */
    unsigned field;   /* or ALL_FIELDS */
    bool writing;
};

static inline uint64_t sequence_pack(struct sequence sequence)
{
    return sequence.version << 17 | (uint64_t)sequence.field << 1 | (sequence.writing ? 1 : 0);
}

static inline struct sequence sequence_unpack(uint64_t word)
{
    return (struct sequence){word >> 17, (word >> 1) & ALL_FIELDS, (word & 1) != 0};
}

/* The fields that a field number or ALL_FIELDS stands for. */
struct field_range {
    unsigned first;
    unsigned end;
};

struct record_format record_format_of(uint64_t seed, unsigned fields, struct lengths lengths);
struct field_range record_fields(const struct record_format *format, unsigned field);
uint64_t record_field_offset(const struct record_format *format, unsigned field);

/* In these, `record` is a copy of record_bytes bytes, of which they use only the parts named. */

/* Fills in one value, and returns its length. */
uint64_t record_make_value(const struct record_format *format, uint8_t *record, uint64_t key,
                           unsigned field, uint64_t version);
/* The whole record, as it is loaded. */
void record_make(const struct record_format *format, uint8_t *record, uint64_t key);
/* Whether the values of `field` are whole, and agree with the record's sequence word. */
bool record_is_sound(const struct record_format *format, const uint8_t *record, uint64_t key,
                     unsigned field, struct sequence sequence);
