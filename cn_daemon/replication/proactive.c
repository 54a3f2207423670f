/*
 * ReCXL-proactive (the paper's section IV-D, parts 4 and 5). A store replicates as it enters the
 * buffer, so the round trips of all buffered stores overlap. They still commit in order, and only
 * a commit's VAL makes an entry count, so a recovery finds a prefix of them.
 *
 *   REPL at issue --> REPL_ACKs --.
 *   own the line -----------------+--> commit, VAL
 *
 * With coalescing, the youngest store is held back until a store that cannot merge comes behind it,
 * or until it is the oldest.
 */
#include "cn_daemon/core/variant.h"

static void at_issue(struct store_buffer *buffer)
{
    for (uint32_t left = store_buffer_sendable(buffer); left > 0; left--) {
        store_buffer_replicate_next(buffer);
    }
}

/* No store can merge across a fence. The paper holds the REPL back even so; `adaptive` does not. */
static void at_fence(struct store_buffer *buffer)
{
    if (store_buffer_config(buffer)->core.coalescing == COALESCING_ADAPTIVE &&
        store_buffer_unsent(buffer) > 0) {
        store_buffer_replicate_next(buffer);
    }
}

const struct variant proactive_variant = {
    .at_issue = at_issue,
    .at_fence = at_fence,
    .at_head = store_buffer_replicate_oldest,
    .when_owned = store_buffer_commit_replicated,
};
