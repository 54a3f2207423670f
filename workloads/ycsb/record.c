#include "workloads/ycsb/record.h"

#include "libnode/line.h"

struct record_format record_format_of(uint64_t seed, unsigned fields, struct lengths lengths)
{
    uint64_t slot_bytes = max_u64(lengths.most, MIN_VALUE_BYTES);
    uint64_t lines = (RECORD_HEADER_BYTES + fields * slot_bytes + LINE_BYTES - 1) / LINE_BYTES;
    return (struct record_format){seed, fields, slot_bytes, lines * LINE_BYTES, lengths};
}

struct field_range record_fields(const struct record_format *format, unsigned field)
{
    return field == ALL_FIELDS ? (struct field_range){0, format->fields}
                               : (struct field_range){field, field + 1};
}

uint64_t record_field_offset(const struct record_format *format, unsigned field)
{
    return RECORD_HEADER_BYTES + field * format->slot_bytes;
}

/* Also hides the version in a value, so that zeroes or another field's bytes do not pass. */
static uint64_t field_hash(const struct record_format *format, uint64_t key, unsigned field)
{
    return mix64(mix64(format->seed + 1) + (key << 16 | field));
}

static uint64_t draw_length(const struct record_format *format, struct rng *rng)
{
    return max_u64(lengths_draw(&format->lengths, rng), MIN_VALUE_BYTES);
}

/* Random printable characters, as YCSB's are: it matters to how well the log compresses. */
static uint64_t draw_text(struct rng *rng)
{
    return (rng_next(rng) & UINT64_C(0x3f3f3f3f3f3f3f3f)) + UINT64_C(0x2020202020202020);
}

uint64_t record_make_value(const struct record_format *format, uint8_t *record, uint64_t key,
                           unsigned field, uint64_t version)
{
    uint8_t *value = record + record_field_offset(format, field);
    uint64_t hash = field_hash(format, key, field);
    uint32_t stamp = (uint32_t)(version ^ hash);
    memcpy(value, &stamp, sizeof stamp);

    struct rng rng = rng_seeded(hash, (uint32_t)version);
    uint64_t length = draw_length(format, &rng);
    uint64_t at = sizeof stamp;
    for (; at + WORD_BYTES <= length; at += WORD_BYTES) {
        uint64_t text = draw_text(&rng);
        memcpy(value + at, &text, WORD_BYTES);
    }
    uint64_t rest = draw_text(&rng);
    memcpy(value + at, &rest, length - at);
    return length;
}

void record_make(const struct record_format *format, uint8_t *record, uint64_t key)
{
    uint64_t sequence = sequence_pack((struct sequence){.version = 1, .field = ALL_FIELDS});
    memset(record, 0, format->record_bytes);
    memcpy(record + RECORD_SEQUENCE, &sequence, WORD_BYTES);
    memcpy(record + RECORD_KEY, &key, WORD_BYTES);
    for (unsigned field = 0; field < format->fields; field++) {
        record_make_value(format, record, key, field, 1);
    }
}

static bool text_matches(const uint8_t *value, uint64_t length, struct rng *rng)
{
    uint64_t differences = 0;
    uint64_t at = MIN_VALUE_BYTES;
    for (; at + WORD_BYTES <= length; at += WORD_BYTES) {
        uint64_t text;
        memcpy(&text, value + at, WORD_BYTES);
        differences |= text ^ draw_text(rng);
    }
    uint64_t rest = draw_text(rng);
    return differences == 0 && memcmp(value + at, &rest, length - at) == 0;
}

static bool value_is_sound(const struct record_format *format, const uint8_t *record, uint64_t key,
                           unsigned field, struct sequence sequence)
{
    const uint8_t *value = record + record_field_offset(format, field);
    uint64_t hash = field_hash(format, key, field);
    uint32_t version;
    memcpy(&version, value, sizeof version);
    version ^= (uint32_t)hash;

    bool in_latest_write = sequence.field == ALL_FIELDS || sequence.field == field;
    if (in_latest_write ? version != (uint32_t)sequence.version : version >= sequence.version) {
        return false;
    }
    struct rng rng = rng_seeded(hash, version);
    uint64_t length = draw_length(format, &rng);
    return text_matches(value, length, &rng);
}

bool record_is_sound(const struct record_format *format, const uint8_t *record, uint64_t key,
                     unsigned field, struct sequence sequence)
{
    struct field_range range = record_fields(format, field);
    for (unsigned i = range.first; i < range.end; i++) {
        if (!value_is_sound(format, record, key, i, sequence)) {
            return false;
        }
    }
    return true;
}
