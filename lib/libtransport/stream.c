#include "libtransport/stream.h"

#include <endian.h>
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include "libtransport/folder.h"
#include "libtransport/host_clock.h"
#include "libtransport/ring_handover.h"

enum {
    READ_BYTES = 256 << 10 /* about what a socket holds */
};

struct stream stream_open(int fd, size_t limit_bytes)
{
    return (struct stream){.fd = fd, .limit_bytes = limit_bytes};
}

void stream_close(struct stream *stream)
{
    close_if_open(stream->fd);
    rings_close(&stream->rings);
    buffer_free(&stream->in);
    buffer_free(&stream->out);
    *stream = (struct stream){.fd = -1, .at_end = true};
}

bool stream_offer_rings(struct stream *stream, struct error *error)
{
    return stream_is_backed_up(stream) ? error_set(error, "the peer does not read")
                                       : rings_offer(&stream->rings, stream->fd, error);
}

static size_t body_size(const uint8_t *header)
{
    uint32_t size;
    memcpy(&size, header, sizeof size);
    return le32toh(size);
}

static void drop_front(struct buffer *buffer, size_t size)
{
    if (size > 0) {
        buffer->size -= size;
        memmove(buffer->bytes, buffer->bytes + size, buffer->size);
    }
}

static bool would_wait(void)
{
    return errno == EAGAIN || errno == EINTR;
}

static void forget_taken_packets(struct stream *stream)
{
    drop_front(&stream->in, stream->taken);
    stream->taken = 0;
}

/* The buffer grows with the bytes that arrive, never with the size that a header claims. */
static void fill_from_socket(struct stream *stream)
{
    forget_taken_packets(stream);
    uint8_t *room = buffer_extend(&stream->in, READ_BYTES);
    ssize_t got = stream->takes_rings ? rings_receive(&stream->rings, stream->fd, room, READ_BYTES)
                                      : recv(stream->fd, room, READ_BYTES, MSG_DONTWAIT);
    stream->in.size -= READ_BYTES;
    if (got > 0) {
        stream->in.size += (size_t)got;
        stream->received_bytes += (size_t)got;
    } else if (got == 0 || !would_wait()) {
        stream->at_end = true;
        stream->is_cut_off |=
            got < 0 && (errno == ETIMEDOUT || errno == EHOSTUNREACH || errno == ENETUNREACH);
    }
}

void stream_fill_from_ring(struct stream *stream)
{
    forget_taken_packets(stream);
    stream->received_bytes += rings_read(&stream->rings, &stream->in);
    stream->at_end |= stream->rings.is_corrupt;
}

/* The ring is read after the socket, so all that the peer wrote before its end still counts. */
void stream_fill(struct stream *stream)
{
    if (stream_has_rings(stream)) {
        stream->at_end |= recv(stream->fd, &(char){0}, 1, MSG_DONTWAIT) >= 0 || !would_wait();
        stream_fill_from_ring(stream);
    } else {
        fill_from_socket(stream);
    }
}

enum stream_result stream_take(struct stream *stream, struct packet *packet)
{
    size_t held = stream->in.size - stream->taken;
    if (held >= PACKET_HEADER_BYTES) {
        const uint8_t *header = stream->in.bytes + stream->taken;
        *packet = (struct packet){
            .kind = header[PACKET_HEADER_BYTES - 1],
            .bytes = header + PACKET_HEADER_BYTES,
            .size = body_size(header),
        };
        if (packet->size > stream->limit_bytes) {
            return STREAM_OVERSIZED;
        }
        if (held - PACKET_HEADER_BYTES >= packet->size) {
            stream->taken += PACKET_HEADER_BYTES + packet->size;
            return STREAM_PACKET;
        }
    }
    if (stream->rings.is_corrupt) {
        return STREAM_CORRUPT;
    }
    return stream->at_end ? STREAM_END : STREAM_NOTHING;
}

static int ms_until(uint64_t deadline_ns)
{
    uint64_t now_ns = host_now_ns();
    return now_ns >= deadline_ns ? 0 : (int)((deadline_ns - now_ns + NS_PER_MS - 1) / NS_PER_MS);
}

/* False if nothing has happened in that time. */
static bool await_io(struct stream *stream, int timeout_ms)
{
    bool has_output = stream_is_backed_up(stream);
    if (!stream_has_rings(stream)) {
        struct pollfd wanted = {stream->fd, POLLIN | (has_output ? POLLOUT : 0), 0};
        return poll(&wanted, 1, timeout_ms) > 0;
    }
    struct rings *rings = &stream->rings;
    struct pollfd wanted[] = {{stream->fd, POLLIN, 0}, {rings->bell, POLLIN, 0}};
    eventfd_read(rings->bell, &(eventfd_t){0});
    rings_listen(rings);
    return rings_have_input(rings) || (has_output && rings_have_room(rings)) ||
           poll(wanted, COUNT_OF(wanted), timeout_ms) > 0;
}

enum stream_result stream_wait(struct stream *stream, int timeout_ms, struct packet *packet)
{
    uint64_t deadline_ns = host_now_ns() + (uint64_t)timeout_ms * NS_PER_MS;
    enum stream_result result;
    while ((result = stream_take(stream, packet)) == STREAM_NOTHING) {
        if (!await_io(stream, timeout_ms < 0 ? -1 : ms_until(deadline_ns))) {
            break;
        }
        stream_flush(stream);
        stream_fill(stream);
    }
    return result;
}

void stream_send(struct stream *stream, enum packet_kind kind, const struct buffer *body)
{
    ASSERT(body->size <= MAX_PACKET_BYTES);
    uint32_t size = htole32((uint32_t)body->size);
    uint8_t *header = buffer_extend(&stream->out, PACKET_HEADER_BYTES);
    memcpy(header, &size, sizeof size);
    header[PACKET_HEADER_BYTES - 1] = (uint8_t)kind;
    buffer_append(&stream->out, body->bytes, body->size);
    stream_flush(stream);
}

static size_t head_end(const struct stream *stream)
{
    return stream->head + PACKET_HEADER_BYTES + body_size(stream->out.bytes + stream->head);
}

static void forget_sent_packets(struct stream *stream)
{
    while (stream->head < stream->out.size && head_end(stream) <= stream->sent) {
        stream->head = head_end(stream);
    }
    if (stream->head >= stream->out.size / 2) {
        drop_front(&stream->out, stream->head);
        stream->sent -= stream->head;
        stream->head = 0;
    }
}

/*
 * A failed write does not end the stream: what the peer said before it went, such as that this node
 * is fenced, is still there to be read, and the end comes after that.
 */
void stream_flush(struct stream *stream)
{
    if (!stream_is_backed_up(stream)) {
        return;
    }
    const uint8_t *bytes = stream->out.bytes + stream->sent;
    size_t size = stream->out.size - stream->sent;
    ssize_t put = stream_has_rings(stream)
                      ? (ssize_t)rings_write(&stream->rings, bytes, size)
                      : send(stream->fd, bytes, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (put >= 0) {
        stream->sent += (size_t)put;
    } else if (!would_wait()) {
        shutdown(stream->fd, SHUT_WR); /* so that nothing can follow half a packet */
        stream->sent = stream->out.size;
    }
    forget_sent_packets(stream);
}

void stream_drop_unsent(struct stream *stream)
{
    stream->out.size = stream->sent == stream->head ? stream->head : head_end(stream);
    /* Linux doubles the size that it is given, so this doubles the room, up to the host's limit. */
    int room = 0;
    socklen_t size = sizeof room;
    if (getsockopt(stream->fd, SOL_SOCKET, SO_SNDBUF, &room, &size) == 0) {
        setsockopt(stream->fd, SOL_SOCKET, SO_SNDBUF, &room, size);
    }
}
