/* The command line of cn_daemon and mn_daemon. */
#pragma once

#include "libtransport/address.h"
#include "libtransport/node_daemon.h"
#include "libtransport/token.h"

struct node_options {
    struct address address;
    uint64_t indexes; /* the nodes to run, as a set that counts from the program's first id */
    bool any_id;      /* if so, one node, which the switch names */
    struct token token;
    uint64_t program_hash; /* for the hello */
    const char *out;       /* NULL leaves it to the switch; points into argv */
    uint64_t wait_ns;
};

bool node_options_parse(struct node_options *options, const struct node_program *program, int argc,
                        char **argv, struct error *error);
void node_options_print_help(const struct node_program *program);
