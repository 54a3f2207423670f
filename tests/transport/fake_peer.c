#include "tests/transport/fake_peer.h"

#include <endian.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "libtransport/socket.h"
#include "proto/frame_codec.h"

struct process *start_switch(const char *options)
{
    return start("switch_daemon --workload ledger --cns 3 --mns 1 --cores 1 --ops 10 --out run %s",
                 options);
}

struct process *start_node(const char *name)
{
    return start("%.2s_daemon --switch %s --id %s", name, address_of("run"), name);
}

bool has_joined(const char *name)
{
    return !result_is(node_of(status_of("run"), name), "state", "expected");
}

const json_t *finish_run(struct process *switch_daemon)
{
    finish(switch_daemon, EXIT_OK);
    assert_contains(out_of(switch_daemon), "money is conserved");
    const struct process *checker = expect(EXIT_OK, "recxl check run");
    assert_contains(out_of(checker), "consistent");
    return result_in("run");
}

static void release_stream(void *stream)
{
    stream_close(stream);
    free(stream);
}

struct stream *peer_connect(void)
{
    struct address address;
    struct error error;
    assert_true(address_parse(&address, address_of("run"), &error));
    struct stream *peer = mem_alloc(1, sizeof *peer);
    *peer = stream_open(socket_connect(&address, &error), MAX_PACKET_BYTES);
    peer->takes_rings = true;
    keep(peer, release_stream);
    if (peer->fd < 0) {
        fail_msg("%s", error.text);
    }
    return peer;
}

void peer_send_bytes(struct stream *peer, const void *bytes, size_t size)
{
    if (stream_has_rings(peer)) {
        assert_int_equal(rings_write(&peer->rings, bytes, size), size);
    } else {
        assert_int_equal(send(peer->fd, bytes, size, MSG_NOSIGNAL), size);
    }
}

void peer_send_header(struct stream *peer, enum packet_kind kind, uint32_t size)
{
    uint8_t header[PACKET_HEADER_BYTES] = {[PACKET_HEADER_BYTES - 1] = (uint8_t)kind};
    memcpy(header, &(uint32_t){htole32(size)}, sizeof size);
    peer_send_bytes(peer, header, sizeof header);
}

void peer_greet(struct stream *peer, const struct hello *hello)
{
    struct buffer body = {0};
    hello_encode(hello, &body);
    stream_send(peer, PACKET_HELLO, &body);
    buffer_free(&body);
}

void peer_send_hello(struct stream *peer, unsigned id)
{
    peer_greet(peer, &(struct hello){.version = WIRE_VERSION, .id = id, .pid = getpid()});
}

void peer_send_frame(struct stream *peer, const struct frame *frame)
{
    struct arena arena = {0};
    struct buffer body = {0};
    frame_encode(frame, &body);
    stream_send(peer, PACKET_FRAME, &body);
    buffer_free(&body);
    arena_free(&arena);
}

struct stream *peer_join(unsigned id)
{
    struct stream *peer = peer_connect();
    peer_send_hello(peer, id);
    peer_expect(peer, PACKET_WELCOME);
    return peer;
}

struct packet peer_expect(struct stream *peer, enum packet_kind kind)
{
    struct packet packet;
    do {
        assert_int_equal(stream_wait(peer, PATIENCE_S * 1000, &packet), STREAM_PACKET);
    } while (kind == PACKET_FENCED && packet.kind == PACKET_FRAME);
    assert_int_equal(packet.kind, kind);
    return packet;
}

const char *peer_last_word(struct stream *peer, enum packet_kind kind)
{
    struct packet packet = peer_expect(peer, kind);
    struct arena arena = {0};
    struct error error;
    const char *text = text_packet_decode(&arena, &packet, &error);
    assert_non_null(text);
    char *copy = keep(mem_strdup(text), free);
    arena_free(&arena);
    stream_close(peer);
    return copy;
}

void assert_refused(struct stream *peer, const char *why)
{
    const char *text = peer_last_word(peer, PACKET_REFUSAL);
    assert_contains(text, why);
}

struct frame peer_await_turn(struct stream *peer)
{
    struct packet packet = peer_expect(peer, PACKET_FRAME);
    struct arena arena = {0};
    struct frame down = {0};
    struct error error;
    assert_true(frame_decode(&packet, &down, &error));
    struct frame answer = {.horizon_ps = down.horizon_ps, .next_ps = NEVER, .answered = 1};
    frame_free(&down);
    arena_free(&arena);
    return answer;
}
