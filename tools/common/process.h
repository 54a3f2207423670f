/* Starts child processes. None outlives its parent, or inherits the handlers of interrupt.h. */
#pragma once

#include <sys/types.h>

#include "libnode/buffer.h"

enum {
    EXIT_CANNOT_RUN = 127, /* as in the shell */

    /* These stand for a descriptor. -1 is left to mean one that could not be opened. */
    FD_NULL = -2,
    FD_CAPTURE = -3, /* only for process_run */
};

/* Outside its parent's group, a child does not get the terminal's Ctrl-C, and obeys SIGTERM. */
enum process_group {
    PROCESS_IN_SAME_GROUP,
    PROCESS_IN_NEW_GROUP,
    PROCESS_IN_NEW_SESSION, /* where it can read the terminal without being stopped */
};

/* Returns as fork does. */
pid_t process_fork(enum process_group group);
/* In a child, makes the standard descriptor `to` refer to `fd`. Sets errno if it fails. */
bool process_redirect(int to, int fd);

/* What a child gets as its standard descriptors. STDIN_FILENO and so on leave them as they are. */
struct process_io {
    int input;
    int output;
    int errors;
};

/*
 * Runs a command to its end, and looks on PATH for a bare name. What it writes to FD_CAPTURE goes
 * into `captured`, which is empty, or NULL if not needed. Returns the wait status, or -1 with errno
 * set if the command could not be started.
 */
int process_run(char *const *argv, struct process_io io, struct buffer *captured);
