/* Shows a run's progress on standard error, and passes the workload's output on. */
#pragma once

#include <limits.h>

#include "tools/engine/cluster.h"

struct console {
    const struct config *config;
    char dir[PATH_MAX]; /* empty until the run has one */
    uint64_t events_shown;
    bool progress_shown;
    bool output_mid_line; /* on a terminal, where a progress line would overwrite it */
    bool output_closed;
};

struct cluster_listener console_start(struct console *console, const struct config *config);
/* Erases the progress line. */
void console_clear(struct console *console);
