/* The daemons that one launcher has started. None of them outlives it. */
#pragma once

#include <sys/types.h>

#include "libnode/ids.h"

struct child {
    unsigned id; /* the first, if it hosts several MNs */
    pid_t pid;
    bool running; /* not yet reaped */
    bool stopped;
    int wait_status;
};

/* Start with the two folders. A fenced CN can outlast its successor, so an id may occur twice. */
struct children {
    const char *dir;
    const char *daemon_dir; /* NULL if the program is the whole cluster, in the switch's place */
    const char *program;    /* in the place of cn_daemon, or NULL */
    struct child *items;
    size_t count;
    size_t capacity;
};

/* Whether the folder holds the three daemons. */
bool children_check_daemons(const char *daemon_dir, struct error *error);

/*
 * Starts the daemon of `count` nodes from `id` on, with arguments that end with NULL. Its standard
 * error goes to its log, and so does its standard output if `output_fd` is -1. Returns its pid, or
 * 0.
 */
pid_t children_start(struct children *children, unsigned id, unsigned count,
                     const char *const *arguments, int output_fd, struct error *error);
bool children_write_pid(const struct children *children, unsigned id, int64_t pid,
                        struct error *error);
/* A child that has ended since the last call, good until the next start; or NULL. Never waits. */
const struct child *children_reap(struct children *children);
/* Kills and reaps whatever still runs, and frees the list. */
void children_end(struct children *children);

/* "cn2 (pid 4711) was killed by SIGKILL", as its log ends. */
struct formatted child_describe_end(const struct child *child);
/* Whether it ended by an error of its own, and not in good order or by someone's `kill`. */
bool child_crashed(const struct child *child);
