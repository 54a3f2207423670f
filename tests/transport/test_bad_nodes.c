/* A CN that joins and then misbehaves is fenced, and the others recover and finish without it. */
#include "tests/transport/fake_peer.h"

enum {
    ROGUE = 2
};

struct scene {
    struct process *switch_daemon;
    struct stream *rogue;
    struct frame answer; /* that the switch would accept */
};

static struct scene join_and_await_turn(const char *options)
{
    struct scene scene = {.switch_daemon = start_switch(options)};
    scene.rogue = peer_join(ROGUE);
    start_node("mn0");
    start_node("cn0");
    start_node("cn1");
    scene.answer = peer_await_turn(scene.rogue);
    return scene;
}

static void assert_only_the_rogue_is_lost(const struct scene *scene, const char *why)
{
    const json_t *result = finish_run(scene->switch_daemon);
    assert_int_equal(recovered(result, "failed"), 1);
    assert_true(json_is_true(json_object_get(node_of(result, "cn2"), "viral_status")));
    assert_int_equal(result_count(node_of(result, "cn2"), "messages"), 0);
    assert_contains(list_of(result, "events"), why);
    assert_contains(out_of(scene->switch_daemon), "20 transfers acknowledged");
}

static void assert_fenced(struct scene *scene, const char *why)
{
    assert_only_the_rogue_is_lost(scene, why);
    const char *text = peer_last_word(scene->rogue, PACKET_FENCED);
    assert_contains(text, why);
    frame_free(&scene->answer);
}

TEST(garbage_in_a_frame)
{
    struct scene scene = join_and_await_turn(UNIX_SOCKET);
    peer_send_header(scene.rogue, PACKET_FRAME, 3);
    peer_send_bytes(scene.rogue, "\xff\xff\xff", 3);
    assert_fenced(&scene, "sent a malformed frame: the bytes are not a protobuf Frame");
}

TEST(an_oversized_frame)
{
    struct scene scene = join_and_await_turn(LOOPBACK);
    peer_send_header(scene.rogue, PACKET_FRAME, MAX_PACKET_BYTES + 1);
    assert_fenced(&scene, "sent a packet of 67108865 bytes, over the limit of 67108864");
}

TEST(a_second_hello)
{
    struct scene scene = join_and_await_turn(UNIX_SOCKET);
    peer_send_hello(scene.rogue, 0);
    assert_fenced(&scene, "sent an unexpected packet, of kind 1");
}

/* A sound message goes first, and must not count either. */
static void send_impossible(const char *options, struct msg impossible, const char *why)
{
    struct scene scene = join_and_await_turn(options);
    struct msg sound = {.opcode = MSG_MEM_RD, .src = ROGUE, .dst = FIRST_MN, .line = 64};
    sound.time_ps = impossible.time_ps = scene.answer.horizon_ps;
    *frame_add_msg(&scene.answer) = sound;
    *frame_add_msg(&scene.answer) = impossible;
    peer_send_frame(scene.rogue, &scene.answer);
    assert_fenced(&scene, why);
}

TEST(a_message_in_another_nodes_name)
{
    send_impossible(UNIX_SOCKET, (struct msg){.opcode = MSG_MEM_WR, .src = 0, .dst = FIRST_MN},
                    "an impossible MemWr: it has another node's id as its source");
}

TEST(a_message_for_a_node_that_does_not_exist)
{
    send_impossible(LOOPBACK, (struct msg){.opcode = MSG_VAL, .src = ROGUE, .dst = 9},
                    "an impossible VAL: it cannot go to that node");
}

TEST(a_message_from_a_core_that_does_not_exist_on_the_wall_clock)
{
    send_impossible(UNIX_SOCKET " --clock wall",
                    (struct msg){.opcode = MSG_REPL, .src = ROGUE, .core = 200, .mask = 1},
                    "an impossible REPL: it has an unknown core");
}

TEST(a_note_that_only_an_mn_sends)
{
    struct scene scene = join_and_await_turn(UNIX_SOCKET);
    notes_add(&scene.answer.notes, (struct note){.kind = NOTE_UNVOUCHED});
    peer_send_frame(scene.rogue, &scene.answer);
    assert_fenced(&scene, "an impossible note");
}

static void stop_halfway(const char *options)
{
    struct scene scene = join_and_await_turn(options);
    peer_send_header(scene.rogue, PACKET_FRAME, 100);
    peer_send_bytes(scene.rogue, "\x10\x01", 2);
    stream_close(scene.rogue);
    assert_only_the_rogue_is_lost(&scene, "cn2 closed its link");
}

TEST(half_a_frame_and_then_the_end_of_the_socket)
{
    stop_halfway(UNIX_SOCKET);
}

TEST(half_a_frame_in_a_ring_and_then_the_end)
{
    stop_halfway(SHARED_MEMORY);
}

TEST(garbage_in_a_ring)
{
    struct scene scene = join_and_await_turn(SHARED_MEMORY);
    peer_send_bytes(scene.rogue, "\3\0\0\0\4\xff\xff\xff", 8);
    assert_fenced(&scene, "sent a malformed frame");
}

/* It rings no bell, either. */
static void scribble(const char *options)
{
    struct scene scene = join_and_await_turn(options);
    memset(scene.rogue->rings.in, 0xa5, sizeof(struct ring));
    memset(scene.rogue->rings.out, 0xa5, sizeof(struct ring));
    assert_only_the_rogue_is_lost(&scene, "cn2 wrote an impossible count into its rings");
}

TEST(scribbling_all_over_the_rings)
{
    scribble(SHARED_MEMORY);
}

TEST(scribbling_all_over_the_rings_on_the_wall_clock)
{
    scribble(SHARED_MEMORY " --clock wall");
}

TEST(nothing_at_all)
{
    struct scene scene = join_and_await_turn(SHARED_MEMORY " --set switch.timeout=3s");
    assert_fenced(&scene, "was silent for 3s, and is fenced");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(garbage_in_a_frame),
        PROCESS_TEST(an_oversized_frame),
        PROCESS_TEST(a_second_hello),
        PROCESS_TEST(a_message_in_another_nodes_name),
        PROCESS_TEST(a_message_for_a_node_that_does_not_exist),
        PROCESS_TEST(a_message_from_a_core_that_does_not_exist_on_the_wall_clock),
        PROCESS_TEST(a_note_that_only_an_mn_sends),
        PROCESS_TEST(half_a_frame_and_then_the_end_of_the_socket),
        PROCESS_TEST(half_a_frame_in_a_ring_and_then_the_end),
        PROCESS_TEST(garbage_in_a_ring),
        PROCESS_TEST(scribbling_all_over_the_rings),
        PROCESS_TEST(scribbling_all_over_the_rings_on_the_wall_clock),
        PROCESS_TEST(nothing_at_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
