/* The links of the switch, from their first packet to their end. */
#pragma once

#include "switch_daemon/server/state.h"

/* Takes over the descriptor of a new link. */
void peers_add(struct server *server, int fd);
/* Frees the peers whose links are over. Not to be called during a turn of the loop. */
void peers_sweep(struct server *server);
/* In lock-step, the next turn need end only when the node that was woken last has answered. */
void peers_await_last(struct server *server);
void peers_free(struct server *server);

/* Takes nothing more from the peer, and tells it why. `why` completes "cn2 ...". */
void peer_drop(struct peer *peer, const char *why);
/* Sends a last packet with a text. */
void peer_finish(struct peer *peer, enum packet_kind kind, const char *text);
