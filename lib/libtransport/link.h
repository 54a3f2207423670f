/*
 * A stream in an event loop. Unless the peer is behind, a packet on a socket costs one write here,
 * and one wait and one read there; libevent's bufferevents would add a turn and two epoll_ctl calls
 * to each. On rings it costs a write and a wait if the peer sleeps, and otherwise nothing.
 */
#pragma once

#include "libtransport/loop.h"
#include "libtransport/stream.h"

struct link;

/* Called only from loop_turn and link_futex_wait. Each may use the link in any way but destroy it.
 */
struct link_handler {
    void *context;
    /* The packet is good only during the call. */
    void (*packet)(void *context, const struct packet *packet);
    /* No packet follows. `why` completes "the peer ...". */
    void (*broken)(void *context, const char *why);
};

/* Takes over the stream, and the packets that it has read already. */
struct link *link_create(struct loop *loop, struct stream stream, struct link_handler handler);
void link_destroy(struct link *link);
void link_set_limit(struct link *link, size_t limit_bytes);
/* Moves a link on a Unix socket to shared memory. After a failure it goes on as it was. */
bool link_offer_rings(struct link *link, struct error *error);
/* The loop's owner can do nothing until this link has news, so other rings need not wake it. */
void link_await(struct link *link);
/*
 * A cheaper turn for a loop that has only this link: waits for input on its rings, and takes it.
 * False if none came, or the link cannot do that now. Only loop_turn notices the peer's end.
 */
bool link_futex_wait(struct link *link, uint64_t limit_ns);

/* False, with nothing sent, if the body is over MAX_PACKET_BYTES. */
bool link_send(struct link *link, enum packet_kind kind, const struct buffer *body);
/*
 * Sends a last packet, in place of any that still wait, and calls the handler no more. The link
 * then reads on until the peer closes, because closing first could reset it before that packet is
 * read.
 */
void link_finish(struct link *link, enum packet_kind kind, const struct buffer *body);

bool link_is_backed_up(const struct link *link);
/* Nothing more can pass either way. */
bool link_is_over(const struct link *link);
uint64_t link_received_bytes(const struct link *link);
