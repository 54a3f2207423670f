/* What cluster.c asks of an engine. */
#pragma once

#include "libworker/workload.h"
#include "tools/engine/cluster.h"

/* A run whose input is good and whose folder is ready. */
struct launch {
    const struct cluster_spec *spec;
    const struct cluster_listener *listener;
    const struct recxl_workload *workload;
    const char *dir;
    const char *daemon_dir; /* NULL for the inproc engine */
    char *program;          /* if so, there is no `workload` */
};

/*
 * Each returns the switch's last status, or NULL if it never gave one. If that status has no
 * verdict, or the engine itself went wrong, `failure` says why; otherwise it is left alone.
 */
json_t *daemon_engine_run(const struct launch *launch, struct error *failure);
json_t *inproc_engine_run(const struct launch *launch, struct error *failure);

static inline void launch_show_status(const struct launch *launch, const json_t *status)
{
    if (launch->listener->status != NULL) {
        launch->listener->status(launch->listener->context, status);
    }
}

static inline void launch_show_output(const struct launch *launch, const uint8_t *bytes,
                                      size_t size)
{
    if (launch->listener->output != NULL) {
        launch->listener->output(launch->listener->context, bytes, size);
    }
}
