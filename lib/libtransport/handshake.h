/*
 * The caller's side of a link's first packets, for nodes and observers alike.
 *
 *     caller                      switch
 *     hello, with a nonce    ->
 *                            <-   challenge        these three only with a token
 *     proof                  ->
 *                            <-   proof
 *                            <-   welcome or status
 *
 * The switch may send a refusal in place of any of its packets. The caller proves first, so a
 * stranger gets nothing from the switch to test guesses against.
 */
#pragma once

#include "libtransport/stream.h"
#include "libtransport/token.h"

enum handshake {
    HANDSHAKE_ANSWERED,
    HANDSHAKE_SILENT, /* the time ran out, or a signal came */
    HANDSHAKE_CLOSED,
    HANDSHAKE_FAILED, /* it would fail again */
};

/* Gives the packet that follows the proofs. With any result but the first, `error` says why not. */
enum handshake handshake_exchange(struct stream *stream, struct hello hello,
                                  const struct token *token, int wait_s, struct packet *answer,
                                  struct error *error);
