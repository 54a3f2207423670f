#include "proto/frame_codec.h"
#include "tests/support/test.h"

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
    buffer_free(&body);
    frame_free(&sent);
    frame_free(&got);
    return 0;
}

static bool decode(const void *bytes, size_t size)
{
    return frame_decode(&(struct packet){PACKET_FRAME, bytes, size}, &got, &error);
}

static void round_trip(void)
{
    frame_encode(&sent, &body);
    assert_true(decode(body.bytes, body.size));
}

/* Each has only what its opcode carries, and fills every field to its last bit. */
#define ENVELOPE(type) .time_ps = NEVER, .opcode = (type), .src = FIRST_MN, .dst = SWITCH_ID
#define MOST UINT32_MAX
static const struct msg SAMPLES[] = {
    {ENVELOPE(MSG_MEM_RD), .line = MOST, .exclusive = true, .rtt_start_ps = NEVER},
    {ENVELOPE(MSG_MEM_WR), .line = 1, .version = NEVER, .keep = true, .data = {1, [63] = 2}},
    {ENVELOPE(MSG_CMP), .line = 2, .snooped = true},
    {ENVELOPE(MSG_CMP_E), .line = 3, .version = 4, .rtt_start_ps = 5},
    {ENVELOPE(MSG_CMP_S), .line = 3, .mem_data = true, .data = {[5] = 6}},
    {ENVELOPE(MSG_REPL), .epoch = MOST, .core = 15, .seq = MOST, .store_index = MOST, .line = 7,
     .byte_mask = 0x8000000000000102, .data = {[1] = 1, [8] = 2, [63] = 3}},
    {ENVELOPE(MSG_VAL), .epoch = 1, .core = 2, .seq = 3, .line = 4, .timestamp = MOST,
     .version = 6},
    {ENVELOPE(MSG_LOG_FLUSH), .epoch = 1, .timestamp = 2, .recovery_epoch = MOST},
    {ENVELOPE(MSG_LOG_DUMP), .epoch = 1, .whole_log = true, .chunk = 2, .chunk_bytes = 67,
     .chunk_offset = 64, .byte_mask = 7, .chunk_data = {1, 2, 0}},
    {ENVELOPE(MSG_DUMP_DONE), .epoch = 1, .chunks = MOST},
    {ENVELOPE(MSG_INTERRUPT), .epoch = 2, .members = NEVER, .placed_epoch = 1,
     .placed_members = NEVER - 1, .generations = {0, 3, [63] = MAX_GENERATION}},
    {ENVELOPE(MSG_MSI), .epoch = 1, .members = 6},
    {ENVELOPE(MSG_FETCH_LATEST_VERS), .epoch = 1, .total_lines = 9, .wanted_count = 2,
     .byte_mask = 0xffffff, .wanted = {{MOST, NEVER}, {5, 0}}},
    {ENVELOPE(MSG_FETCH_LATEST_VERS_RESP), .epoch = 1, .line = 2, .commits = 3, .version = 4},
};

TEST(messages_keep_the_fields_of_their_opcode)
{
    for (size_t i = 0; i < COUNT_OF(SAMPLES); i++) {
        *frame_add_msg(&sent) = SAMPLES[i];
    }
    round_trip();
    assert_int_equal(got.msg_count, COUNT_OF(SAMPLES));
    assert_memory_equal(got.msgs, SAMPLES, sizeof SAMPLES);
}

TEST(the_bools_are_the_bits_of_flags)
{
    assert_int_equal((struct msg){.exclusive = true}.flags, MSG_EXCLUSIVE);
    assert_int_equal((struct msg){.keep = true}.flags, MSG_KEEP);
    assert_int_equal((struct msg){.snooped = true}.flags, MSG_SNOOPED);
    assert_int_equal((struct msg){.mem_data = true}.flags, MSG_DATA);
    assert_int_equal((struct msg){.whole_log = true}.flags, MSG_WHOLE_LOG);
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
    *frame_add_msg(&sent) = (struct msg){.opcode = MSG_VAL};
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

/*
 * In a Frame, 0x4a starts a message and 0x52 a note, each followed by its length. In a message,
 * 0x10 starts the opcode.
 */
TEST(what_the_structs_cannot_hold_is_refused_whole)
{
    assert_refused("\x4a\x02\x10\x00\x4a\x02\x10\x7f",
                   "message 1: its opcode is missing or unknown");
    assert_refused("\x4a\x00", "message 0: its opcode is missing");
    assert_refused("\x4a\x05\x10\x00\x18\x80\x02", "src is 256, which is too large");
    assert_refused("\x4a\x08\x10\x00\x48\x80\x80\x80\x80\x10", "line is 4294967296");
    assert_refused("\x4a\x06\x10\x02\xea\x01\x01z", "MemWr has 1 bytes of data instead of 64");
    assert_refused("\x4a\x06\x10\x07\xea\x01\x01z", "Cmp-E has 1 bytes of data instead of 0");
    assert_refused("\x4a\x14\x10\x19\x82\x02\x00\x82\x02\x00\x82\x02\x00\x82\x02\x00\x82\x02\x00"
                   "\x82\x02\x00",
                   "the number of wanted lines is 6");
    assert_refused("\x4a\x02\x10\x00\x52\x06\x08\x80\x80\x80\x80\x10", "note: kind is 4294967296");
    assert_refused("\x18\x80\x80\x80\x80\x10", "commands is 4294967296");

    const uint8_t long_piece[7 + LINE_BYTES + 1] = {0x4a, 70, 0x10, MSG_LOG_DUMP, 0xf2, 1, 65};
    assert_false(decode(long_piece, sizeof long_piece));
    assert_contains(error.text, "the size of a payload is 65");
}

TEST(what_is_not_protobuf_is_refused)
{
    assert_refused("\xff\xff\xff", "not a protobuf Frame");
    assert_refused("\x4a\x05\x10\x01", "not a protobuf Frame");
    assert_refused("\x00\x01", "not a protobuf Frame");         /* field 0 */
    assert_refused("\x7e\x01", "not a protobuf Frame");         /* wire type 6 */
    assert_refused("\x7d\x01\x02\x03", "not a protobuf Frame"); /* three of four bytes */
    assert_refused("\x7b\x08\x01", "not a protobuf Frame");     /* a group with no end */
    assert_refused("\x7c", "not a protobuf Frame");             /* an end with no group */
}

#define assert_read(literal) assert_true(decode(literal, sizeof(literal) - 1))

TEST(counters_may_come_unpacked_or_in_several_runs)
{
    assert_read("\x40\x05\x42\x02\x06\x07\x08\x01\x40\x80\x01\x42\x00");
    assert_memory_equal(got.counters, ((uint64_t[]){5, 6, 7, 128, 0}), 5 * sizeof(uint64_t));
    assert_int_equal(got.start_ps, 1);
}

/* Field 1000 as a varint, eight bytes, a string, four bytes, and a group with a group in it. */
#define UNKNOWN    \
    "\xc0\x3e\x01" \
    "\xc1\x3e"     \
    "abcdefgh"     \
    "\xc2\x3e\x02" \
    "ab"           \
    "\xc5\x3e"     \
    "abcd"         \
    "\xc3\x3e\x08\x63\x0b\x0c\xc4\x3e"

TEST(unknown_fields_are_skipped_at_every_level)
{
    assert_read("\x08\x07" UNKNOWN "\x4a\x26\x08\x09" UNKNOWN "\x10\x0b\x48\x05"
                "\x52\x24\x08\x01" UNKNOWN "\x18\x02");
    assert_int_equal(got.start_ps, 7);
    assert_int_equal(got.msg_count, 1);
    assert_true(got.msgs[0].time_ps == 9 && got.msgs[0].opcode == MSG_BI_RSP_S &&
                got.msgs[0].line == 5);
    struct note note;
    assert_true(notes_next(&got.notes, &(size_t){0}, &note));
    assert_true(note.kind == 1 && note.value == 2 && note.size == 0);
}

TEST(fields_come_in_any_order_and_the_last_one_counts)
{
    /* The data before its mask, two lines, the opcode last, and that as a padded varint. */
    assert_read("\x4a\x0d\xea\x01\x01z\x60\x04\x48\x01\x48\x02\x10\x8d\x00");
    assert_true(got.msgs[0].opcode == MSG_REPL && got.msgs[0].line == 2 &&
                got.msgs[0].data[2] == 'z');
    /* Any value but 0 is true. start_ps as a string is an unknown field. */
    assert_read("\x4a\x04\x10\x00\x70\x02\x0a\x01z");
    assert_true(got.msgs[0].flags == MSG_EXCLUSIVE && got.start_ps == 0);
}

TEST(a_field_of_another_opcode_cannot_overwrite_the_one_that_shares_its_memory)
{
    assert_read("\x4a\x07\x10\x00\x68\x09\xc0\x01\x0f"); /* MemRd, with `members` */
    assert_int_equal(got.msgs[0].rtt_start_ps, 9);
}

TEST(too_many_counters_are_refused)
{
    const uint8_t bytes[2 + COUNTERS + 1] = {0x42, COUNTERS + 1};
    assert_false(decode(bytes, sizeof bytes));
    assert_contains(error.text, "the number of counters");
}

TEST(a_message_cut_at_any_byte_is_refused)
{
    *frame_add_msg(&sent) = (struct msg){.opcode = MSG_MEM_WR, .line = 300, .version = 9};
    frame_encode(&sent, &body);
    for (size_t size = 1; size < body.size; size++) {
        assert_false(decode(body.bytes, size));
    }
}

#define CODEC_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CODEC_TEST(messages_keep_the_fields_of_their_opcode),
        CODEC_TEST(the_bools_are_the_bits_of_flags),
        CODEC_TEST(a_frame_keeps_its_times_counters_and_notes),
        CODEC_TEST(nothing_of_an_earlier_frame_remains),
        CODEC_TEST(what_the_structs_cannot_hold_is_refused_whole),
        CODEC_TEST(what_is_not_protobuf_is_refused),
        CODEC_TEST(counters_may_come_unpacked_or_in_several_runs),
        CODEC_TEST(unknown_fields_are_skipped_at_every_level),
        CODEC_TEST(fields_come_in_any_order_and_the_last_one_counts),
        CODEC_TEST(a_field_of_another_opcode_cannot_overwrite_the_one_that_shares_its_memory),
        CODEC_TEST(too_many_counters_are_refused),
        CODEC_TEST(a_message_cut_at_any_byte_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
