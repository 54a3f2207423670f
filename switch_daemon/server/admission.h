/* Who may join. libtransport/handshake.h shows the packets. A refusal leaves the run as it was. */
#pragma once

#include "switch_daemon/server/state.h"

/* A packet from a link that has not joined. */
void admission_take(struct peer *peer, const struct packet *packet);
/* An observer has seen a process end. If that had not joined, the run stops waiting for it. */
void admission_note_exit(struct server *server, struct exit_report report);
