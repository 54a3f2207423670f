/* Steps the nodes of one process, until the switch has let them all go. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/node.h"
#include "libtransport/stream.h"

struct joined_node {
    struct node *node;
    struct stream stream; /* the loop takes it over */
    bool got_goodbye;
    struct error ending; /* how it went, either way */
};

void node_loop_run(struct joined_node *const *nodes, size_t count, const struct config *config);
