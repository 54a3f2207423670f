/*
 * ReCXL-baseline (the paper's section IV-D, part 2). Replication starts only once coherence has
 * ended, so a store pays for one after the other.
 *
 *   own the line --> REPL --> REPL_ACKs --> commit, VAL
 */
#include "cn_daemon/core/variant.h"

const struct variant baseline_variant = {.when_owned = store_buffer_commit_replicated};
