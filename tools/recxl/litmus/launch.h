/* Runs one cluster, on either engine, and leaves nothing behind. */
#pragma once

#include "tools/engine/cluster.h"

/*
 * As cluster_run_quietly, with no `dir`. The daemons get a temporary folder, which stays only if
 * they failed; the result's last reason then names it.
 */
json_t *litmus_launch(struct cluster_spec spec, struct buffer *output, struct error *error);
