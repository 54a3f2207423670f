/* All of cn_daemon and mn_daemon but the state machine. */
#pragma once

#include "libnode/journal.h"
#include "libnode/node.h"
#include "proto/control_codec.h"

struct node_program {
    const char *name;    /* "cn_daemon" */
    const char *summary; /* one line, for --help */
    unsigned first_id;   /* the program runs the ids from here on */
    unsigned id_count;
    bool is_plain; /* not built by recxl-cc, so its file need not match the other nodes' */
    /* The arguments outlive the node. `journal` is NULL if the run is unchecked. */
    struct node *(*create)(const struct welcome *welcome, unsigned id, struct journal *journal,
                           struct error *error);
};

/* Reads the command line, joins the switch and runs the node. Returns the exit status. */
int node_daemon_main(const struct node_program *program, int argc, char **argv);
