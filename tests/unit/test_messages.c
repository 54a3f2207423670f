#include "libnode/frame.h"
#include "libnode/view.h"
#include "tests/support/test.h"

TEST(every_message_type_has_a_name_of_its_own)
{
    enum msg_type found;
    for (enum msg_type type = 0; type < MSG_TYPES; type++) {
        assert_true(msg_parse(msg_name(type), &found));
        assert_int_equal(found, type);
    }
    assert_true(msg_parse("repl_ack", &found));
    assert_string_equal(msg_name(found), "REPL_ACK");
    assert_false(msg_parse("REP", &found));
    assert_string_equal(msg_name(MSG_TYPES), "unknown");
}

TEST(node_names_read_back)
{
    unsigned id;
    assert_string_equal(node_name(FIRST_MN - 1).text, "cn63");
    assert_string_equal(node_name(FIRST_MN).text, "mn0");
    assert_string_equal(node_name(SWITCH_ID).text, "switch");
    assert_true(node_parse("MN3", &id));
    assert_int_equal(id, FIRST_MN + 3);
    assert_false(node_parse("cn64", &id));
}

static unsigned bytes_of(enum msg_type type, uint8_t flags, uint64_t mask)
{
    return msg_model_bytes(&(struct msg){.opcode = type, .flags = flags, .mask = mask});
}

TEST(the_modelled_size_is_a_header_and_the_words_carried)
{
    assert_int_equal(bytes_of(MSG_MEM_RD, 0, WHOLE_LINE), 16);
    assert_int_equal(bytes_of(MSG_MEM_WR, 0, 0), 80);
    assert_int_equal(bytes_of(MSG_CMP_E, 0, 0), 16);
    assert_int_equal(bytes_of(MSG_CMP_E, MSG_DATA, 0), 80);
    assert_int_equal(bytes_of(MSG_REPL, 0, bit(3)), 24);
    assert_int_equal(bytes_of(MSG_REPL, 0, byte_mask(7, 2)), 32);
}

static bool may_send(unsigned type, unsigned src, unsigned dst)
{
    return msg_route_is_legal(&(struct msg){.opcode = type, .src = src, .dst = dst});
}

TEST(a_type_travels_only_between_its_kinds_of_node)
{
    assert_true(may_send(MSG_MEM_RD, 0, FIRST_MN));
    assert_false(may_send(MSG_MEM_RD, FIRST_MN, 0));
    assert_false(may_send(MSG_MEM_RD, 0, 1));
    assert_true(may_send(MSG_MSI, SWITCH_ID, 1));
    assert_false(may_send(MSG_MSI, 0, 1));
    assert_false(may_send(MSG_MSI_DONE, 0, NODE_IDS));
    assert_false(may_send(MSG_TYPES, 0, 1));
}

TEST(a_view_survives_a_message)
{
    struct view sent = {7, bit(63) | 1, 5, 0x0f, {[0] = 2, [63] = MAX_GENERATION}};
    struct msg msg = {0};
    view_write(&sent, &msg);
    struct view read = view_read(&msg);
    assert_int_equal(read.epoch, 7);
    assert_int_equal(read.members, sent.members);
    assert_int_equal(read.placed_epoch, 5);
    assert_int_equal(read.placed_members, 0x0f);
    assert_memory_equal(read.generations, sent.generations, MAX_CNS);
}

TEST(notes_come_back_in_order_with_bytes_of_their_own)
{
    struct frame frame = {0};
    uint8_t text[] = "odd";
    notes_add(&frame.notes, (struct note){.kind = NOTE_OUTPUT, .size = 3, .bytes = text});
    notes_add(&frame.notes, (struct note){.kind = NOTE_DIGEST, .value = UINT64_MAX});
    text[0] = 'a';

    struct note note;
    size_t cursor = 0;
    assert_true(notes_next(&frame.notes, &cursor, &note));
    assert_int_equal(note.size, 3);
    assert_memory_equal(note.bytes, "odd", 3);
    assert_true(notes_next(&frame.notes, &cursor, &note));
    assert_int_equal(note.kind, NOTE_DIGEST);
    assert_int_equal(note.value, UINT64_MAX);
    assert_false(notes_next(&frame.notes, &cursor, &note));

    frame_clear(&frame);
    cursor = 0;
    assert_false(notes_next(&frame.notes, &cursor, &note));
    frame_free(&frame);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_message_type_has_a_name_of_its_own),
        cmocka_unit_test(node_names_read_back),
        cmocka_unit_test(the_modelled_size_is_a_header_and_the_words_carried),
        cmocka_unit_test(a_type_travels_only_between_its_kinds_of_node),
        cmocka_unit_test(a_view_survives_a_message),
        cmocka_unit_test(notes_come_back_in_order_with_bytes_of_their_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
