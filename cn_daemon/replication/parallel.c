/*
 * ReCXL-parallel (the paper's section IV-D, part 3). The oldest store replicates while it asks for
 * its line. It may die without ever owning the line, which is safe because a recovery applies no
 * entry that lacks its VAL.
 *
 *   own the line -------.
 *   REPL --> REPL_ACKs --+--> commit, VAL
 */
#include "cn_daemon/core/variant.h"

const struct variant parallel_variant = {
    .at_head = store_buffer_replicate_oldest,
    .when_owned = store_buffer_commit_replicated,
};
