/*
 * Write-back, the paper's lower bound (section VI). A store exists only in its CN's cache until the
 * line is evicted or snooped, so the CN's death loses it.
 *
 *   own the line --> commit
 */
#include "cn_daemon/core/variant.h"

const struct variant wb_variant = {.when_owned = store_buffer_commit, .is_plain_write_back = true};
