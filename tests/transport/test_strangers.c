/* Links that never become nodes. Each is refused, and the run does not notice. */
#include "tests/transport/fake_peer.h"

static void refuse_bytes(const void *bytes, size_t size, const char *why)
{
    struct stream *peer = peer_connect();
    peer_send_bytes(peer, bytes, size);
    assert_refused(peer, why);
}

#define refuse_literal(literal, why) refuse_bytes(literal, sizeof(literal) - 1, why)

static void refuse_id(unsigned id, const char *why)
{
    struct stream *peer = peer_connect();
    peer_send_hello(peer, id);
    assert_refused(peer, why);
}

/* The run cannot start while cn2 is missing, so a test has all the time that it needs. */
static struct process *start_all_but_cn2(const char *options)
{
    struct process *switch_daemon = start_switch(options);
    start_node("mn0");
    start_node("cn0");
    start_node("cn1");
    return switch_daemon;
}

static void finish_undisturbed(struct process *switch_daemon)
{
    start_node("cn2");
    assert_string_equal(list_of(finish_run(switch_daemon), "recoveries"), "[]");
    assert_contains(out_of(switch_daemon), "30 transfers acknowledged");
}

static void garbage_is_refused(const char *listen)
{
    struct process *switch_daemon = start_all_but_cn2(listen);
    refuse_literal("GET / HTTP/1.1\r\n\r\n", "over the limit of 4096");
    refuse_literal("\1\x10\0\0\1", "a packet of 4097 bytes, over the limit of 4096");
    refuse_literal("\0\0\0\0\0\0\0\0\0\0\0\0", "the first packet must be a hello");
    refuse_literal("\0\0\0\0\4", "the first packet must be a hello");
    refuse_literal("\3\0\0\0\1\xff\xff\xff", "not a protobuf Hello");
    refuse_literal("\2\0\0\0\1\x08\x63", ", not 99");
    finish_undisturbed(switch_daemon);
}

TEST(garbage_is_refused_on_a_unix_socket)
{
    garbage_is_refused(UNIX_SOCKET);
}

TEST(garbage_is_refused_on_loopback)
{
    garbage_is_refused(LOOPBACK);
}

TEST(an_id_that_is_taken_or_not_in_the_cluster_is_refused)
{
    struct process *switch_daemon = start_all_but_cn2(UNIX_SOCKET);
    await(has_joined("cn1") && has_joined("mn0"));
    refuse_id(1, "cn1 is taken, by process ");
    refuse_id(FIRST_MN, "mn0 is taken");
    refuse_id(3, "no such node: the cluster has 3 CNs and 1 MNs");
    refuse_id(SWITCH_ID, "no node has the id 128");
    finish_undisturbed(switch_daemon);
}

TEST(links_that_say_nothing_or_stop_halfway_hold_nobody_up)
{
    struct process *switch_daemon = start_all_but_cn2(UNIX_SOCKET);
    struct stream *silent = peer_connect();
    peer_send_header(peer_connect(), PACKET_HELLO, 100);
    stream_close(peer_connect());
    finish_undisturbed(switch_daemon);
    assert_int_equal(stream_wait(silent, PATIENCE_S * 1000, &(struct packet){0}), STREAM_END);
}

TEST(when_idle_links_fill_the_switch_the_oldest_gives_way)
{
    struct process *switch_daemon = start_all_but_cn2(UNIX_SOCKET);
    await(has_joined("cn0") && has_joined("cn1") && has_joined("mn0"));
    struct stream *oldest = peer_connect();
    for (unsigned i = 0; i < 600; i++) {
        peer_connect();
    }
    assert_int_equal(stream_wait(oldest, PATIENCE_S * 1000, &(struct packet){0}), STREAM_END);
    finish_undisturbed(switch_daemon);
}

/* The test holds every id, and answers no frame, so that no process races the timeout. */
TEST(a_link_that_says_no_hello_is_dropped_in_time)
{
    start_switch(UNIX_SOCKET " --cns 1 --replicas 1 --set switch.join_timeout=2s --set "
                             "switch.timeout=1h");
    peer_join(0);
    peer_join(FIRST_MN);
    assert_refused(peer_connect(), "said no hello within 2s");
    assert_string_equal(result_text(node_of(status_of("run"), "cn0"), "state"), "live");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(garbage_is_refused_on_a_unix_socket),
        PROCESS_TEST(garbage_is_refused_on_loopback),
        PROCESS_TEST(an_id_that_is_taken_or_not_in_the_cluster_is_refused),
        PROCESS_TEST(links_that_say_nothing_or_stop_halfway_hold_nobody_up),
        PROCESS_TEST(when_idle_links_fill_the_switch_the_oldest_gives_way),
        PROCESS_TEST(a_link_that_says_no_hello_is_dropped_in_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
