/* A node's side of the handshake. */
#pragma once

#include "libtransport/node_options.h"
#include "libtransport/stream.h"

/*
 * Connects, greets the switch and takes its welcome. It tries again until `deadline_ns` if no
 * switch is there. Free both results even after a failure.
 */
bool node_join(const struct node_options *options, unsigned id, uint64_t deadline_ns,
               struct stream *stream, struct welcome *welcome, struct error *error);
/* Tells the switch why a node that it has welcomed cannot start. */
void node_decline(struct stream *stream, const char *why);
