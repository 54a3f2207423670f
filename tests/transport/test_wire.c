/* The frame codec writes its fields itself. protobuf-c, going by wire.proto, must agree with it. */

#include "libnode/rng.h"
#include "proto/frame_codec.h"
#include "proto/wire.pb-c.h"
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
    msg->type = (uint8_t)rng_below(rng, MSG_TYPES);
    msg->time_ps = any_number(rng);
    msg->mask = any_number(rng);
    msg->line = (uint32_t)any_number(rng);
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

static void assert_same_msg(const Wire__Msg *wire, const struct msg *msg)
{
    assert_same(wire, msg, time_ps);
    assert_same(wire, msg, type);
    assert_same(wire, msg, src);
    assert_same(wire, msg, dst);
    assert_same(wire, msg, flags);
    assert_same(wire, msg, core);
    assert_same(wire, msg, epoch);
    assert_same(wire, msg, line);
    assert_same(wire, msg, tag);
    assert_same(wire, msg, seq);
    assert_same(wire, msg, stamp);
    assert_same(wire, msg, version);
    assert_same(wire, msg, mask);
    assert_int_equal(wire->data.len, count_bits(msg_data_mask(msg)));
    const uint8_t *data = wire->data.data;
    FOR_EACH_BIT (byte, msg_data_mask(msg)) {
        assert_int_equal(*data++, msg->data[byte]);
    }
}

static void assert_same_frame(const Wire__Frame *wire, const struct frame *frame)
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
    struct arena arena = {0};
    struct buffer body = {0};
    for (unsigned i = 0; i < 5000; i++) {
        struct frame frame = any_frame(&rng);
        frame_encode(&arena, &frame, &body);
        Wire__Frame *wire = wire__frame__unpack(NULL, body.size, body.bytes);
        assert_non_null(wire);
        assert_same_frame(wire, &frame);

        uint8_t again[4096];
        assert_int_equal(wire__frame__get_packed_size(wire), body.size);
        assert_true(body.size <= sizeof again);
        wire__frame__pack(wire, again);
        assert_memory_equal(again, body.bytes, body.size);

        assert_true(frame_decode(&arena, &(struct packet){PACKET_FRAME, again, body.size}, &frame,
                                 &(struct error){0}));
        assert_same_frame(wire, &frame);
        wire__frame__free_unpacked(wire, NULL);
        frame_free(&frame);
    }
    buffer_free(&body);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(protobuf_c_reads_the_same_fields_and_writes_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
