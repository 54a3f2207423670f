/* Whether a node is in a running cluster, as a container's health check wants to know. */
#pragma once

#include "libnode/ids.h"
#include "libtransport/token.h"

enum {
    NODES_OF_THIS_HOST = NODE_IDS /* in the place of an id */
};

/* Asks the switch at `address`. `error` says what is wrong. */
bool health_check(const char *address, const struct token *token, unsigned id, struct error *error);
