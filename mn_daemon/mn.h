/* A memory node. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/journal.h"
#include "libnode/node.h"

/* `config` and `journal`, which may be NULL, must outlive the node. */
struct node *mn_create(const struct config *config, unsigned id, struct journal *journal);
