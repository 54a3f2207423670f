/* Framing, over a pair of connected sockets. */
#include <sys/socket.h>
#include <unistd.h>

#include "libtransport/stream.h"
#include "tests/support/test.h"

enum {
    LARGE_BYTES = 2 << 20 /* more than a socket holds, and the streams' limit */
};

static const uint8_t THREE_PACKETS[] = "\3\0\0\0\1abc"
                                       "\0\0\0\0\2"
                                       "\2\0\0\0\3de";

static struct stream sender;
static struct stream receiver;
static struct buffer seen; /* the packets taken, as "kind:body " */
static struct buffer large;

static int set_up(void **state)
{
    (void)state;
    int fds[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, fds), 0);
    sender = stream_open(fds[0], LARGE_BYTES);
    receiver = stream_open(fds[1], LARGE_BYTES);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    stream_close(&sender);
    stream_close(&receiver);
    buffer_free(&seen);
    buffer_free(&large);
    return 0;
}

static void put(const void *bytes, size_t size)
{
    assert_int_equal(write(sender.fd, bytes, size), size);
}

/* Reads once, and returns what stopped the taking. A large packet is seen as "kind:large ". */
static enum stream_result take_all(void)
{
    struct packet packet;
    enum stream_result result;
    stream_fill(&receiver);
    while ((result = stream_take(&receiver, &packet)) == STREAM_PACKET) {
        if (packet.size == LARGE_BYTES) {
            assert_memory_equal(packet.bytes, large.bytes, LARGE_BYTES);
            buffer_printf(&seen, "%u:large ", packet.kind);
        } else {
            buffer_printf(&seen, "%u:%.*s ", packet.kind, (int)packet.size, packet.bytes);
        }
    }
    return result;
}

static const char *whole_packets_in(size_t size)
{
    static const char *const SEEN[] = {"", "1:abc ", "1:abc 2: ", "1:abc 2: 3:de "};
    return SEEN[(size >= 8) + (size >= 13) + (size >= 20)];
}

TEST(packets_split_at_any_two_bytes_arrive_as_soon_as_they_are_whole)
{
    const size_t size = sizeof THREE_PACKETS - 1;
    for (size_t first = 0; first <= size; first++) {
        for (size_t second = first; second <= size; second++) {
            const size_t cuts[] = {0, first, second, size};
            seen.size = 0;
            for (size_t i = 1; i < COUNT_OF(cuts); i++) {
                put(THREE_PACKETS + cuts[i - 1], cuts[i] - cuts[i - 1]);
                assert_int_equal(take_all(), STREAM_NOTHING);
                assert_string_equal(buffer_text(&seen), whole_packets_in(cuts[i]));
            }
        }
    }
}

TEST(a_packet_cut_off_by_the_end_of_the_link_does_not_count)
{
    for (size_t size = 0; size < sizeof THREE_PACKETS; size++) {
        put(THREE_PACKETS, size);
        stream_close(&sender);
        stream_fill(&receiver);
        assert_int_equal(take_all(), STREAM_END);
        assert_string_equal(buffer_text(&seen), whole_packets_in(size));
        tear_down(NULL);
        set_up(NULL);
    }
}

TEST(an_oversized_packet_is_known_by_its_header_and_takes_no_memory)
{
    put("\1\0\0\0\1a\1\0\x20\0\4", 11);
    assert_int_equal(take_all(), STREAM_OVERSIZED);
    assert_string_equal(buffer_text(&seen), "1:a ");
    struct packet packet;
    assert_int_equal(stream_take(&receiver, &packet), STREAM_OVERSIZED);
    assert_int_equal(packet.size, LARGE_BYTES + 1);
    assert_true(receiver.in.capacity < LARGE_BYTES);
}

static void send_large(enum packet_kind kind)
{
    for (uint32_t word = 0; large.size < LARGE_BYTES; word++) {
        buffer_append(&large, &word, sizeof word);
    }
    stream_send(&sender, kind, &large);
    assert_true(stream_is_backed_up(&sender));
}

static void drain(void)
{
    while (stream_is_backed_up(&sender)) {
        assert_int_equal(take_all(), STREAM_NOTHING);
        stream_flush(&sender);
    }
    stream_close(&sender);
    while (take_all() != STREAM_END) {
    }
}

TEST(what_the_socket_cannot_take_waits_and_keeps_its_order)
{
    send_large(1);
    stream_send(&sender, 2, &(struct buffer){0});
    send_large(3);
    drain();
    assert_string_equal(buffer_text(&seen), "1:large 2: 3:large ");
}

TEST(making_way_finishes_the_packet_that_has_begun_and_drops_the_rest)
{
    send_large(1);
    send_large(2);
    stream_drop_unsent(&sender);
    stream_send(&sender, 3, &(struct buffer){0});
    drain();
    assert_string_equal(buffer_text(&seen), "1:large 3: ");
}

TEST(a_peers_last_words_can_be_read_after_a_write_to_it_has_failed)
{
    put(THREE_PACKETS, 8);
    stream_close(&sender);
    stream_send(&receiver, 1, &(struct buffer){0});
    assert_false(stream_is_backed_up(&receiver));
    struct packet packet;
    assert_int_equal(stream_wait(&receiver, -1, &packet), STREAM_PACKET);
    assert_memory_equal(packet.bytes, "abc", 3);
    assert_int_equal(stream_wait(&receiver, -1, &packet), STREAM_END);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(
            packets_split_at_any_two_bytes_arrive_as_soon_as_they_are_whole, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_packet_cut_off_by_the_end_of_the_link_does_not_count,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(
            an_oversized_packet_is_known_by_its_header_and_takes_no_memory, set_up, tear_down),
        cmocka_unit_test_setup_teardown(what_the_socket_cannot_take_waits_and_keeps_its_order,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(
            making_way_finishes_the_packet_that_has_begun_and_drops_the_rest, set_up, tear_down),
        cmocka_unit_test_setup_teardown(
            a_peers_last_words_can_be_read_after_a_write_to_it_has_failed, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
