/* Runs one cluster, on either engine, and leaves nothing behind. */
#pragma once

#include "tools/engine/cluster.h"

/*
 * As cluster_run with no `dir`, but it prints nothing and appends the workload's output to
 * `output`. The daemons get a temporary folder, which stays only if they failed; the result's last
 * reason then names it. A signal that ended the run is raised again once that folder is gone.
 */
json_t *litmus_launch(struct cluster_spec spec, struct buffer *output, struct error *error);
