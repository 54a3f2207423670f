/* A look inside a CN, for tests and for torture. */
#pragma once

#include "cn_daemon/cache/coherence.h"
#include "cn_daemon/recovery/recovery.h"
#include "libnode/node.h"

struct cn_coverage {
    uint64_t cells[LINE_STATES][LINE_EVENTS];
    uint64_t interrupted[RECOVERY_STEPS]; /* the step that each Interrupt found the CN in */
};

const struct cn_coverage *cn_coverage(const struct node *node);
enum line_state cn_line_state(const struct node *node, uint32_t line);
enum recovery_step cn_recovery_step(const struct node *node);
