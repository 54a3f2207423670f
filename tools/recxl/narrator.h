/* Tells a run on standard error as it goes, and passes the workload's output on. */
#pragma once

#include "tools/engine/cluster.h"

struct narrator {
    const struct config *config;
    char *dir; /* NULL until the run has one */
    uint64_t events_told;
    bool progress_shown;
    bool output_mid_line; /* on a terminal, where a progress line would overwrite it */
    bool output_closed;
};

struct cluster_listener narrator_start(struct narrator *narrator, const struct config *config);
/* Erases the progress line. */
void narrator_clear(struct narrator *narrator);
void narrator_free(struct narrator *narrator);
