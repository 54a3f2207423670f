/* The frame codec writes its fields itself. protobuf-c, going by the .proto files, must agree. */

#include "libnode/rng.h"
#include "proto/control.pb-c.h"
#include "proto/frame_codec.h"
#include "proto/msg_fields.h"
#include "tests/support/test.h"

#define assert_same(wire, plain, field) assert_int_equal((wire)->field, (plain)->field)

/* Of any length as a varint, zero included. */
static uint64_t any_number(struct rng *rng)
{
    return rng_next(rng) & low_bits((unsigned)rng_below(rng, 65));
}

static void add_any_msg(struct rng *rng, struct frame *frame)
{
    struct msg *msg = frame_add_msg(frame);
    for (size_t byte = 0; byte < sizeof *msg; byte++) {
        ((uint8_t *)msg)[byte] = (uint8_t)any_number(rng);
    }
    msg->opcode = (uint8_t)rng_below(rng, MSG_TYPES);
    msg->time_ps = any_number(rng);
    msg->byte_mask = any_number(rng);
    msg->line = (uint32_t)any_number(rng);
    msg->src %= NODE_IDS;
    msg->dst %= NODE_IDS;
    if (msg->opcode == MSG_LOG_DUMP) {
        msg->byte_mask = low_bits((unsigned)rng_below(rng, LINE_BYTES + 1));
    } else if (msg->opcode == MSG_FETCH_LATEST_VERS) {
        msg->wanted_count = (uint32_t)rng_below(rng, COUNT_OF(msg->wanted) + 1);
    }
}

static struct frame any_frame(struct rng *rng)
{
    struct frame frame = {0};
    uint64_t *numbers[] = {&frame.start_ps, &frame.horizon_ps, &frame.answered, &frame.next_ps,
                           &frame.done_ps};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        *numbers[i] = any_number(rng);
    }
    frame.commands = (uint32_t)any_number(rng);
    frame.milestones = (uint32_t)any_number(rng);
    for (size_t i = rng_below(rng, COUNTERS + 1); i-- > 0;) {
        frame.counters[i] = any_number(rng);
    }
    for (size_t i = rng_below(rng, 6); i > 0; i--) {
        add_any_msg(rng, &frame);
    }
    for (size_t i = rng_below(rng, 3); i > 0; i--) {
        notes_add(&frame.notes, (struct note){1, 2, any_number(rng), i, (const uint8_t *)"ab"});
    }
    return frame;
}

#define SAME_IF_CARRIED(Message, name, is_bool)                  \
    assert_int_equal(wire->has_##name, (fields & F(name)) != 0); \
    assert_int_equal(wire->name, wire->has_##name ? msg->name : 0);

/* The bytes of `mask` in `data`, of which the wire may leave out zeroes at the end. */
static void assert_same_bytes(ProtobufCBinaryData wire, const uint8_t *data, uint64_t mask)
{
    size_t at = 0;
    FOR_EACH_BIT (byte, mask) {
        assert_int_equal(at < wire.len ? wire.data[at] : 0, data[byte]);
        at++;
    }
    assert_true(wire.len <= at);
}

static void assert_same_msg(const Cxl__Msg *wire, const struct msg *msg)
{
    uint64_t fields = MSG_FIELDS_OF[msg->opcode];
    uint64_t mask = msg_data_mask(msg);
    Msg_SCALARS(SAME_IF_CARRIED);
    assert_same_bytes(wire->data, msg->data, fields & F(data) ? mask : 0);
    assert_same_bytes(wire->chunk_data, msg->chunk_data, fields & F(chunk_data) ? mask : 0);
    assert_same_bytes(wire->generations, msg->generations, fields & F(generations) ? mask : 0);
    assert_int_equal(wire->n_wanted, fields & F(wanted) ? msg->wanted_count : 0);
    for (size_t i = 0; i < wire->n_wanted; i++) {
        assert_same(wire->wanted[i], &msg->wanted[i], line);
        assert_same(wire->wanted[i], &msg->wanted[i], after_version);
    }
}

static void assert_same_frame(const Control__Frame *wire, const struct frame *frame)
{
    assert_same(wire, frame, start_ps);
    assert_same(wire, frame, horizon_ps);
    assert_same(wire, frame, commands);
    assert_same(wire, frame, answered);
    assert_same(wire, frame, next_ps);
    assert_same(wire, frame, done_ps);
    assert_same(wire, frame, milestones);
    for (size_t i = 0; i < COUNTERS; i++) {
        assert_int_equal(i < wire->n_counters ? wire->counters[i] : 0, frame->counters[i]);
    }
    assert_int_equal(wire->n_msgs, frame->msg_count);
    for (size_t i = 0; i < frame->msg_count; i++) {
        assert_same_msg(wire->msgs[i], &frame->msgs[i]);
    }
}

TEST(protobuf_c_reads_the_same_fields_and_writes_the_same_bytes)
{
    struct rng rng = rng_seeded(1, 0);
    struct buffer body = {0};
    for (unsigned i = 0; i < 5000; i++) {
        struct frame frame = any_frame(&rng);
        frame_encode(&frame, &body);
        Control__Frame *wire = control__frame__unpack(NULL, body.size, body.bytes);
        assert_non_null(wire);
        assert_same_frame(wire, &frame);

        uint8_t again[4096];
        assert_int_equal(control__frame__get_packed_size(wire), body.size);
        assert_true(body.size <= sizeof again);
        control__frame__pack(wire, again);
        assert_memory_equal(again, body.bytes, body.size);

        assert_true(frame_decode(&(struct packet){PACKET_FRAME, again, body.size}, &frame,
                                 &(struct error){0}));
        assert_same_frame(wire, &frame);
        control__frame__free_unpacked(wire, NULL);
        frame_free(&frame);
    }
    buffer_free(&body);
}

TEST(the_enums_have_the_names_and_numbers_of_the_code)
{
    assert_int_equal(cxl__opcode__descriptor.n_values, MSG_TYPES);
    for (enum msg_type type = 0; type < MSG_TYPES; type++) {
        const ProtobufCEnumValue *value = &cxl__opcode__descriptor.values[type];
        const char *name = msg_name(type);
        assert_int_equal(value->value, type);
        assert_int_equal(strlen(value->name), strlen(name));
        for (size_t i = 0; name[i] != '\0'; i++) {
            assert_int_equal(value->name[i], name[i] == '-' ? '_' : name[i]);
        }
    }
    assert_int_equal(cxl__node__descriptor.n_values, NODE_IDS);
    for (unsigned id = 0; id < NODE_IDS; id++) {
        assert_int_equal(cxl__node__descriptor.values[id].value, id);
        assert_string_equal(cxl__node__descriptor.values[id].name, node_name(id).text);
    }
}

TEST(every_field_belongs_to_some_opcode_and_every_payload_has_a_field)
{
    uint64_t unused = 0;
    for (unsigned i = 0; i < cxl__msg__descriptor.n_fields; i++) {
        unused |= bit(cxl__msg__descriptor.fields[i].id);
    }
    for (enum msg_type type = 0; type < MSG_TYPES; type++) {
        uint64_t fields = MSG_FIELDS_OF[type];
        struct msg full = {.opcode = type, .mem_data = true, .byte_mask = WHOLE_LINE};
        assert_int_equal(count_bits(fields & (F(data) | OTHER_PAYLOADS)),
                         msg_data_mask(&full) != 0);
        assert_in_range(count_bits(fields), count_bits(ENVELOPE), 16);
        unused &= ~fields;
    }
    assert_int_equal(unused, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(protobuf_c_reads_the_same_fields_and_writes_the_same_bytes),
        cmocka_unit_test(the_enums_have_the_names_and_numbers_of_the_code),
        cmocka_unit_test(every_field_belongs_to_some_opcode_and_every_payload_has_a_field),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
