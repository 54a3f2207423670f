/* A journal in a memory-mapped file, so that what a node has written outlives SIGKILL. */
#pragma once

#include "libnode/journal.h"

/* The journals of all the nodes in one process. Start with `dir` alone. */
struct journal_files {
    const char *dir;
    struct journal_file *newest;
};

/*
 * Creates or empties DIR/NAME, where NAME is journal_name(id, generation), and starts the journal.
 * If the disk fills later, the process says so and exits with EXIT_CLUSTER_FAILED. `context` is the
 * `struct journal_files`.
 */
struct journal *journal_files_open(void *context, unsigned id, unsigned generation,
                                   struct error *error);
void journal_files_close(struct journal_files *files);
