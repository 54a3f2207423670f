#include "libnode/rng.h"
#include "proto/frame_codec.h"
#include "tests/support/test.h"

static struct arena arena;
static struct buffer body;
static struct frame sent;
static struct frame got;
static struct error error;

static int set_up(void **state)
{
    (void)state;
    error.text[0] = '\0';
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    arena_free(&arena);
    buffer_free(&body);
    frame_free(&sent);
    frame_free(&got);
    return 0;
}

static bool decode(const void *bytes, size_t size)
{
    return frame_decode(&arena, &(struct packet){PACKET_FRAME, bytes, size}, &got, &error);
}

static void round_trip(void)
{
    frame_encode(&arena, &sent, &body);
    assert_true(decode(body.bytes, body.size));
}

static void assert_same_msg(const struct msg *found, const struct msg *expected)
{
    assert_memory_equal(found, expected, offsetof(struct msg, core) + 1);
    assert_memory_equal(&found->epoch, &expected->epoch, 5 * sizeof(uint32_t));
    assert_int_equal(found->version, expected->version);
    assert_int_equal(found->mask, expected->mask);
    for (unsigned byte = 0; byte < LINE_BYTES; byte++) {
        bool carried = has_bit(msg_data_mask(expected), byte);
        assert_int_equal(found->data[byte], carried ? expected->data[byte] : 0);
    }
}

TEST(messages_of_every_type_keep_their_fields_and_only_the_data_that_counts)
{
    struct rng rng = rng_seeded(1, 0);
    for (unsigned i = 0; i < 100 * MSG_TYPES; i++) {
        struct msg *msg = frame_add_msg(&sent);
        for (size_t byte = 0; byte < sizeof *msg; byte++) {
            ((uint8_t *)msg)[byte] = i < MSG_TYPES ? UINT8_MAX : (uint8_t)rng_next(&rng);
        }
        msg->type = i % MSG_TYPES;
    }
    round_trip();
    assert_int_equal(got.msg_count, sent.msg_count);
    for (size_t i = 0; i < sent.msg_count; i++) {
        assert_same_msg(&got.msgs[i], &sent.msgs[i]);
    }
}

TEST(a_frame_keeps_its_times_counters_and_notes)
{
    sent = (struct frame){.start_ps = 1, .horizon_ps = 2, .commands = ALL_COMMANDS, .answered = 3};
    sent.next_ps = NEVER;
    sent.done_ps = 4;
    sent.milestones = REACHED_WORKERS_DONE;
    memset(sent.counters, UINT8_MAX, sizeof sent.counters);
    notes_add(&sent.notes, (struct note){NOTE_IMAGE, FIRST_MN, 640, 3, (const uint8_t *)"a\0b"});
    round_trip();
    assert_true(got.start_ps == 1 && got.horizon_ps == 2 && got.answered == 3 && got.done_ps == 4);
    assert_int_equal(got.commands, ALL_COMMANDS);
    assert_int_equal(got.next_ps, NEVER);
    assert_int_equal(got.milestones, REACHED_WORKERS_DONE);
    assert_memory_equal(got.counters, sent.counters, sizeof sent.counters);

    struct note note;
    assert_true(notes_next(&got.notes, &(size_t){0}, &note));
    assert_true(note.kind == NOTE_IMAGE && note.node == FIRST_MN && note.value == 640);
    assert_int_equal(note.size, 3);
    assert_memory_equal(note.bytes, "a\0b", 3);
}

TEST(nothing_of_an_earlier_frame_remains)
{
    *frame_add_msg(&sent) = (struct msg){.type = MSG_VAL};
    notes_add(&sent.notes, (struct note){.kind = NOTE_DIGEST});
    sent.counters[COUNTERS - 1] = 7;
    round_trip();
    assert_true(decode("", 0));
    assert_int_equal(got.msg_count, 0);
    assert_int_equal(got.notes.size, 0);
    assert_int_equal(got.counters[COUNTERS - 1], 0);
}

#define assert_refused(literal, why)                        \
    do {                                                    \
        assert_false(decode(literal, sizeof(literal) - 1)); \
        assert_contains(error.text, why);                   \
        assert_int_equal(got.msg_count, 0);                 \
    } while (0)

/* In a Frame, 0x4a starts a message and 0x52 a note. Each is followed by its length. */
TEST(what_the_structs_cannot_hold_is_refused_whole)
{
    assert_refused("\xff\xff\xff", "not a protobuf Frame");
    assert_refused("\x4a\x05\x10\x01", "not a protobuf Frame");
    assert_refused("\x4a\x00\x4a\x02\x10\x7f", "message 1: type is 127");
    assert_refused("\x4a\x03\x18\x80\x02", "src is 256, and can be at most 255");
    assert_refused("\x4a\x06\x40\x80\x80\x80\x80\x10", "line is 4294967296");
    assert_refused("\x4a\x05\x10\x02\x72\x01z", "MemWr has 1 bytes of data instead of 64");
    assert_refused("\x4a\x03\x72\x01z", "MemRd has 1 bytes of data instead of 0");
    assert_refused("\x4a\x00\x52\x06\x08\x80\x80\x80\x80\x10", "note 0: kind is 4294967296");
    assert_refused("\x18\x80\x80\x80\x80\x10", "commands is 4294967296");
}

TEST(too_many_counters_are_refused)
{
    const uint8_t bytes[2 + COUNTERS + 1] = {0x42, COUNTERS + 1};
    assert_false(decode(bytes, sizeof bytes));
    assert_contains(error.text, "the number of counters");
}

TEST(a_message_cut_at_any_byte_is_refused)
{
    *frame_add_msg(&sent) = (struct msg){.type = MSG_MEM_WR, .line = 300, .version = 9};
    frame_encode(&arena, &sent, &body);
    for (size_t size = 1; size < body.size; size++) {
        assert_false(decode(body.bytes, size));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(
            messages_of_every_type_keep_their_fields_and_only_the_data_that_counts, set_up,
            tear_down),
        cmocka_unit_test_setup_teardown(a_frame_keeps_its_times_counters_and_notes, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(nothing_of_an_earlier_frame_remains, set_up, tear_down),
        cmocka_unit_test_setup_teardown(what_the_structs_cannot_hold_is_refused_whole, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(too_many_counters_are_refused, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_message_cut_at_any_byte_is_refused, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
