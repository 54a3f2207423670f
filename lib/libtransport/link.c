#include "libtransport/link.h"

#include <stdlib.h>

struct link {
    struct stream stream;
    struct link_handler handler;
    struct event *readable;
    struct event *writable;
    struct loop *loop;
    struct event *bell; /* these two are for rings */
    struct source source;
    bool delivering;
    bool over;
    uint64_t received_when_finished;
};

static void watch_output(struct link *link)
{
    if (stream_is_backed_up(&link->stream) && !link->over && link->bell == NULL) {
        event_add(link->writable, NULL);
    }
}

static void report_break(struct link *link, enum stream_result result, size_t claimed_bytes)
{
    struct error why = {"closed its link"};
    if (result == STREAM_OVERSIZED) {
        error_set(&why, "sent a packet of %zu bytes, over the limit of %zu", claimed_bytes,
                  link->stream.limit_bytes);
    } else if (result == STREAM_CORRUPT) {
        error_set(&why, "wrote an impossible count into its rings");
    } else if (link->stream.is_cut_off) {
        error_set(&why, "went out of reach");
    }
    link->delivering = false;
    link->received_when_finished = link->stream.received_bytes;
    link->handler.broken(link->handler.context, why.text);
}

static void deliver(struct link *link)
{
    while (link->delivering) {
        struct packet packet = {0};
        enum stream_result result = stream_take(&link->stream, &packet);
        if (result == STREAM_NOTHING) {
            return;
        }
        if (result == STREAM_PACKET) {
            link->handler.packet(link->handler.context, &packet);
        } else {
            report_break(link, result, packet.size);
        }
    }
}

/* A peer may finish the packet that it was sending. One that talks on and on is not waited for. */
static void discard(struct link *link)
{
    link->stream.taken = link->stream.in.size;
    if (link->stream.at_end ||
        link->stream.received_bytes - link->received_when_finished > MAX_PACKET_BYTES) {
        link->over = true;
        event_del(link->readable);
        event_del(link->writable);
    }
}

static void take_input(struct link *link)
{
    deliver(link);
    if (!link->delivering) {
        discard(link);
    }
}

/* One read in each turn, so that a busy link cannot keep the others waiting. */
static void on_socket(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    struct link *link = context;
    if (what & EV_WRITE) {
        stream_flush(&link->stream);
        watch_output(link);
    } else {
        stream_fill(&link->stream);
        take_input(link);
    }
}

static bool rings_are_ready(void *context)
{
    const struct link *link = context;
    const struct stream *stream = &link->stream;
    return !link->over && (rings_have_input(&stream->rings) ||
                           (stream_is_backed_up(stream) && rings_have_room(&stream->rings)));
}

static void serve_rings(void *context)
{
    struct link *link = context;
    if (stream_is_backed_up(&link->stream) && rings_have_room(&link->stream.rings)) {
        stream_flush(&link->stream);
    }
    stream_fill_from_ring(&link->stream);
    take_input(link);
}

static void listen_to_rings(void *context, bool on)
{
    struct link *link = context;
    if (on) {
        rings_listen(&link->stream.rings);
    } else {
        rings_stop_listening(&link->stream.rings);
    }
}

static void watch_rings(struct link *link)
{
    link->bell = loop_wake_on_bell(link->loop, link->stream.rings.bell);
    link->source = (struct source){link, rings_are_ready, serve_rings, listen_to_rings, NULL};
    loop_add_source(link->loop, &link->source);
}

struct link *link_create(struct loop *loop, struct stream stream, struct link_handler handler)
{
    struct link *link = mem_alloc(1, sizeof *link);
    *link = (struct link){
        .stream = stream,
        .handler = handler,
        .readable = event_new(loop->base, stream.fd, EV_READ | EV_PERSIST, on_socket, link),
        .writable = event_new(loop->base, stream.fd, EV_WRITE, on_socket, link),
        .loop = loop,
        .delivering = true,
    };
    ASSERT(link->readable != NULL && link->writable != NULL);
    event_add(link->readable, NULL);
    if (stream.taken < stream.in.size) {
        event_active(link->readable, EV_READ, 0);
    }
    if (stream_has_rings(&stream)) {
        watch_rings(link);
    }
    watch_output(link);
    return link;
}

void link_destroy(struct link *link)
{
    if (link->bell != NULL) {
        loop_remove_source(link->loop, &link->source);
        event_free(link->bell);
    }
    event_free(link->readable);
    event_free(link->writable);
    stream_close(&link->stream);
    free(link);
}

void link_set_limit(struct link *link, size_t limit_bytes)
{
    link->stream.limit_bytes = limit_bytes;
}

bool link_offer_rings(struct link *link, struct error *error)
{
    if (!stream_offer_rings(&link->stream, error)) {
        return false;
    }
    watch_rings(link);
    return true;
}

void link_await(struct link *link)
{
    link->loop->awaited = link->bell != NULL ? &link->source : NULL;
}

bool link_futex_wait(struct link *link, uint64_t limit_ns)
{
    if (link->bell == NULL || link->stream.taken < link->stream.in.size ||
        stream_is_backed_up(&link->stream) || !rings_futex_wait(&link->stream.rings, limit_ns)) {
        return false;
    }
    serve_rings(link);
    return true;
}

bool link_send(struct link *link, enum packet_kind kind, const struct buffer *body)
{
    if (body->size > MAX_PACKET_BYTES) {
        return false;
    }
    stream_send(&link->stream, kind, body);
    watch_output(link);
    return true;
}

void link_finish(struct link *link, enum packet_kind kind, const struct buffer *body)
{
    link->delivering = false;
    link->received_when_finished = link->stream.received_bytes;
    stream_drop_unsent(&link->stream);
    link_send(link, kind, body);
}

bool link_is_backed_up(const struct link *link)
{
    return stream_is_backed_up(&link->stream);
}

bool link_is_over(const struct link *link)
{
    return link->over;
}

uint64_t link_received_bytes(const struct link *link)
{
    return link->stream.received_bytes;
}
