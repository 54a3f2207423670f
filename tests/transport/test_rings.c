/* Streams that have moved to shared memory, between real processes. */
#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libtransport/host_clock.h"
#include "libtransport/stream.h"
#include "tests/support/test.h"

enum {
    PATIENCE_MS = 120000,
    LARGE_BYTES = 3 * RING_BYTES + 11,
};

#define RING_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

static struct stream host; /* the switch's side */
static struct stream node;
static struct buffer body;

static int set_up(void **state)
{
    (void)state;
    int fds[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, fds), 0);
    host = stream_open(fds[0], MAX_PACKET_BYTES);
    node = stream_open(fds[1], MAX_PACKET_BYTES);
    node.takes_rings = true;
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    stream_close(&host);
    stream_close(&node);
    buffer_free(&body);
    return 0;
}

static void move_to_rings(void)
{
    assert_true(stream_offer_rings(&host, &(struct error){0}));
    stream_fill(&node);
    assert_true(stream_has_rings(&node));
}

/* Each number gives another size, up to several rings, and other bytes. */
static const struct buffer *numbered(uint32_t number)
{
    body.size = 0;
    size_t size = (size_t)number * 7919 % (number % 8 == 0 ? LARGE_BYTES : 300);
    uint8_t *bytes = buffer_extend(&body, size);
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(number + i + i / 251);
    }
    return &body;
}

static void assert_numbered(const struct packet *packet, uint32_t number)
{
    assert_int_equal(packet->size, numbered(number)->size);
    assert_memory_equal(packet->bytes, body.bytes, body.size);
}

/* Leaves the node's side to a child that runs `life`, which must not return. */
static pid_t fork_node(void (*life)(void))
{
    pid_t pid = fork();
    assert_true(pid >= 0);
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        life();
    }
    stream_close(&node);
    return pid;
}

static void kill_node(pid_t pid)
{
    assert_int_equal(kill(pid, SIGKILL), 0);
    assert_int_equal(waitpid(pid, NULL, 0), pid);
}

TEST(packets_keep_their_order_across_the_move)
{
    struct packet packet;
    stream_send(&host, 1, numbered(1));
    assert_true(stream_offer_rings(&host, &(struct error){0}));
    stream_send(&host, 1, numbered(2));
    stream_close(&host);
    for (uint32_t number = 1; number <= 2; number++) {
        assert_int_equal(stream_wait(&node, PATIENCE_MS, &packet), STREAM_PACKET);
        assert_numbered(&packet, number);
    }
    assert_int_equal(stream_wait(&node, PATIENCE_MS, &packet), STREAM_END);
}

/* It sleeps in both ways, by turns. */
static void echo(void)
{
    for (unsigned count = 0;; count++) {
        struct packet packet;
        if (count % 3 == 0 && !stream_is_backed_up(&node)) {
            while (!rings_futex_wait(&node.rings, NS_PER_S - 1)) {
            }
        }
        ASSERT(stream_wait(&node, -1, &packet) == STREAM_PACKET);
        stream_send(&node, 1, &(struct buffer){(uint8_t *)packet.bytes, packet.size, 0});
    }
}

TEST(packets_of_any_size_go_both_ways_and_no_wake_up_is_lost)
{
    move_to_rings();
    pid_t pid = fork_node(echo);
    for (uint32_t number = 1; number < 1000; number++) {
        struct packet packet;
        stream_send(&host, 1, numbered(number));
        assert_int_equal(stream_wait(&host, PATIENCE_MS, &packet), STREAM_PACKET);
        assert_numbered(&packet, number);
    }
    kill_node(pid);
}

static void flood(void)
{
    for (uint32_t number = 1;; number++) {
        stream_send(&node, 1, numbered(number));
        while (stream_is_backed_up(&node)) {
            stream_wait(&node, 0, &(struct packet){0});
        }
    }
}

TEST(a_writer_killed_in_full_flow_leaves_only_whole_packets_and_then_the_end)
{
    for (uint32_t last = 1; last <= 40; last++) {
        move_to_rings();
        pid_t pid = fork_node(flood);
        struct packet packet;
        uint32_t count = 0;
        enum stream_result result;
        while ((result = stream_wait(&host, PATIENCE_MS, &packet)) == STREAM_PACKET) {
            assert_numbered(&packet, ++count);
            if (count == last) {
                kill_node(pid);
            }
        }
        assert_int_equal(result, STREAM_END);
        assert_true(count >= last);
        tear_down(NULL);
        set_up(NULL);
    }
}

TEST(a_count_that_runs_ahead_of_the_ring_spoils_it)
{
    move_to_rings();
    node.rings.out->written = RING_BYTES + 1;
    assert_int_equal(stream_wait(&host, PATIENCE_MS, &(struct packet){0}), STREAM_CORRUPT);
    assert_int_equal(host.received_bytes, 0);
}

TEST(so_does_a_claim_to_have_read_what_was_never_written)
{
    move_to_rings();
    node.rings.in->taken = 1;
    stream_send(&host, 1, numbered(1));
    assert_int_equal(stream_wait(&host, PATIENCE_MS, &(struct packet){0}), STREAM_CORRUPT);
}

TEST(the_memory_cannot_be_shrunk_under_its_other_user)
{
    struct rings rings;
    int files[RING_FILES];
    assert_true(rings_create(&rings, files));
    assert_int_equal(ftruncate(files[RING_MEMORY], 0), -1);
    assert_int_equal(errno, EPERM);
    close(files[RING_MEMORY]);
    rings_close(&rings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RING_TEST(packets_keep_their_order_across_the_move),
        RING_TEST(packets_of_any_size_go_both_ways_and_no_wake_up_is_lost),
        RING_TEST(a_writer_killed_in_full_flow_leaves_only_whole_packets_and_then_the_end),
        RING_TEST(a_count_that_runs_ahead_of_the_ring_spoils_it),
        RING_TEST(so_does_a_claim_to_have_read_what_was_never_written),
        RING_TEST(the_memory_cannot_be_shrunk_under_its_other_user),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
