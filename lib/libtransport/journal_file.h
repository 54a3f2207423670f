/* A journal in a memory-mapped file, so that what a node has written outlives SIGKILL. */
#pragma once

#include "libnode/journal.h"

/*
 * Creates or empties DIR/NAME, where NAME is journal_name(id, generation), and starts the journal.
 * If the disk fills later, the process says so and exits with EXIT_CLUSTER_FAILED.
 */
struct journal *journal_file_open(const char *dir, unsigned id, unsigned generation,
                                  struct error *error);
void journal_file_close(struct journal *journal);

/* The journals of all the nodes in one process. Start with `dir` alone. */
struct journal_files {
    const char *dir;
    struct journal **items;
    size_t count;
    size_t capacity;
};

/* `context` is the `struct journal_files`. */
struct journal *journal_files_open(void *context, unsigned id, unsigned generation,
                                   struct error *error);
void journal_files_close(struct journal_files *files);
