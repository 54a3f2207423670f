/* Steps a node that has joined, until the switch lets it go. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/node.h"
#include "libtransport/stream.h"

/* Takes over the stream. True if the switch said goodbye; `ending` says how it went either way. */
bool node_loop_run(struct node *node, const struct config *config, struct stream stream,
                   struct error *ending);
