/* A node's side of the handshake. */
#pragma once

#include "libtransport/node_options.h"
#include "libtransport/stream.h"

/* Connects, says hello and waits for the answer. Free both results even after a failure. */
bool node_join(const struct node_options *options, struct stream *stream, struct welcome *welcome,
               struct error *error);
/* Tells the switch why a node that it has welcomed cannot start. */
void node_decline(struct stream *stream, const char *why);
