/* An executable with a workload inside, which `recxl run` starts as each CN or as a whole cluster.
 */
#pragma once

#include "switch_daemon/server/server.h"
#include "tools/engine/inproc.h"

struct standalone {
    const struct recxl_workload *workload;
    /* Comes before any node is made. Returns the properties that the workload is to see. */
    const struct properties *(*begin)(const struct config *config,
                                      const struct properties *properties, bool is_whole_cluster);
};

/* False unless argv[1] names one of the two roles. Otherwise it plays that, and sets `status`. */
bool standalone_serve(const struct standalone *what, int argc, char **argv, int *status);
/* A whole cluster that has no links, for the caller to step. */
struct inproc *standalone_create(const struct standalone *what, const struct server_spec *spec,
                                 struct switch_listener listener, struct error *error);
