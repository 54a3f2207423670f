/*
 * Packets over a connected socket. Each is the size of its body (four bytes, little-endian), its
 * kind (one byte) and the body. Only stream_wait ever waits.
 *
 * A stream on a Unix socket can move to a pair of rings. The same bytes then go through those, and
 * the socket stays open only so that the kernel reports the peer's end.
 */
#pragma once

#include "libtransport/ring.h"
#include "proto/packet.h"

enum {
    PACKET_HEADER_BYTES = 5
};

struct stream {
    int fd;
    struct rings rings;
    bool takes_rings;   /* if the peer offers them */
    size_t limit_bytes; /* of a body that comes in */
    uint64_t received_bytes;
    bool at_end;     /* the peer will send no more; whole packets may still wait in `in` */
    bool is_cut_off; /* if so: the peer did not close the link, but TCP has given up on it */

    struct buffer in;
    size_t taken; /* of `in` */
    struct buffer out;
    size_t sent; /* of `out` */
    size_t head; /* where the first packet of `out` starts that is not wholly sent */
};

enum stream_result {
    STREAM_PACKET,
    STREAM_NOTHING, /* not yet */
    STREAM_END,     /* a packet that the peer left unfinished does not count */
    STREAM_OVERSIZED,
    STREAM_CORRUPT, /* the peer has broken the rules of the rings */
};

/* Takes over the descriptor. */
struct stream stream_open(int fd, size_t limit_bytes);
void stream_close(struct stream *stream);
/* Moves to new rings. After a failure the stream goes on over its socket. */
bool stream_offer_rings(struct stream *stream, struct error *error);

/* One read. It ends the life of the packets taken so far. */
void stream_fill(struct stream *stream);
/* The same with no system call, and so with no news of the peer's end. */
void stream_fill_from_ring(struct stream *stream);
/* Takes a packet that has been read. With STREAM_OVERSIZED, packet->size is the size it claims. */
enum stream_result stream_take(struct stream *stream, struct packet *packet);
/* Reads and writes until a packet is there. A signal, or the timeout, gives STREAM_NOTHING. */
enum stream_result stream_wait(struct stream *stream, int timeout_ms, struct packet *packet);

/* Writes what the socket or ring takes at once, and keeps the rest. The body must be within the
 * limit. */
void stream_send(struct stream *stream, enum packet_kind kind, const struct buffer *body);
void stream_flush(struct stream *stream);
/* Drops the packets of which nothing is sent yet, and makes room in the socket for a last one. */
void stream_drop_unsent(struct stream *stream);

static inline bool stream_has_rings(const struct stream *stream)
{
    return stream->rings.in != NULL;
}

static inline bool stream_is_backed_up(const struct stream *stream)
{
    return stream->sent < stream->out.size;
}
