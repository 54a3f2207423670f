/*
 * Passes on what the workload prints. That goes through files, so that the cluster neither waits
 * for a slow reader nor notices one that has gone.
 */
#pragma once

#include "tools/engine/engine.h"

struct relay {
    const struct launch *launch;
    int output_fd; /* reads what the switch writes to OUTPUT_FILE */
    int errors_fd; /* the same for a program's ERRORS_FILE, or -1 */
};

/* Close it even after a failure. */
bool relay_open(struct relay *relay, const struct launch *launch, struct error *error);
/* Gives the launch's listener all that is new. */
void relay_forward(const struct relay *relay);
void relay_close(const struct relay *relay);
