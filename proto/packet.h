/* What passes over a link: a kind, and a body from control.proto. */
#pragma once

#include "libnode/base.h"

/*
 * Goes up with any change to a .proto file, or to the numbers in msg.h, frame.h or counters.h. It
 * is a macro because RUNTIME_VERSION needs it as text.
 */
#define WIRE_VERSION 5

enum {
    MAX_PACKET_BYTES = 64 << 20,  /* of a body */
    MAX_GREETING_BYTES = 4 << 10, /* the same, from a link that has not joined as a node */
};

/*
 * An element of a repeated field can have two bytes on the wire and take a hundred or more once it
 * is decoded, so the packet limit alone would let a peer claim gigabytes. This is enough for four
 * million messages.
 */
#define MAX_UNPACKED_BYTES ((size_t)512 << 20)

enum packet_kind {
    PACKET_HELLO = 1, /* Hello: the first packet to the switch */
    PACKET_REFUSAL,   /* Text: why the switch refuses a hello, or why a node cannot start */
    PACKET_WELCOME,   /* Welcome: the node has joined */
    PACKET_FRAME,     /* Frame */
    PACKET_GOODBYE,   /* Text: the run has ended, with this verdict */
    PACKET_FENCED,    /* Text: why the switch takes nothing more from this node */
    PACKET_STATUS,    /* Text: the status as JSON, to an observer */
    PACKET_EXIT,      /* ExitReport: from an observer */
    PACKET_CHALLENGE, /* Secret: the switch's nonce, for a caller that has a token */
    PACKET_PROOF,     /* Secret: that its sender has the token */
};

struct packet {
    unsigned kind; /* as the peer sent it, so not necessarily a packet_kind */
    const uint8_t *bytes;
    size_t size;
};
