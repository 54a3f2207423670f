/* Runs a cluster on either engine, from the check of its input to the verdict in result.json. */
#pragma once

#include <jansson.h>

#include "libnode/config/config.h"
#include "libnode/config/properties.h"

struct cluster_spec {
    const struct config *config; /* has passed config_validate, and names a workload or a program */
    const struct properties *properties;
    const json_t *replay;   /* an earlier run's result.json, or NULL */
    const char *dir;        /* must not hold a run; NULL for a new folder under runs/ */
    const char *daemon_dir; /* NULL for the folder of this program */
};

/* Whoever follows the run. Each function may be NULL. */
struct cluster_listener {
    void *context;
    /* About the input, before anything has started. */
    void (*warning)(void *context, const char *text);
    /* The input is good, and this is the run's folder. */
    void (*opened)(void *context, const char *dir);
    /* The daemons have started. `pids` is indexed by node id. */
    void (*started)(void *context, const int64_t *pids);
    /* A few times a second, after each event, and at the end. */
    void (*status)(void *context, const json_t *status);
    /* The workload's own output. */
    void (*output)(void *context, const uint8_t *bytes, size_t size);
    void (*error_output)(void *context, const uint8_t *bytes, size_t size);
    /* The cluster is gone, and the checker starts. */
    void (*checking)(void *context);
};

/* Only the check of the input with which cluster_run begins. It does not look at `spec->dir`. */
bool cluster_check_input(const struct cluster_spec *spec, const struct cluster_listener *listener,
                         struct error *error);

/*
 * Returns what it wrote to result.json, as a new object. NULL, with the reason, means bad input:
 * no process was started. SIGINT and SIGTERM end the run as `failed`.
 *
 * Signal handlers belong to the whole process, so run clusters side by side in processes, not in
 * threads.
 */
json_t *cluster_run(const struct cluster_spec *spec, const struct cluster_listener *listener,
                    struct error *error);
