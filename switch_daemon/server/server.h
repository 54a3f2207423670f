/* Gives the switch its links, its clock and its files. */
#pragma once

#include "libtransport/address.h"
#include "libtransport/token.h"
#include "switch_daemon/switch.h"

struct server_spec;

/* Nodes in the server's own process, wired to a switch that they make. */
struct local_nodes {
    struct sw *(*start)(const struct server_spec *spec, struct switch_listener listener,
                        struct error *error);
    void (*end)(void);
};

struct server_spec {
    const struct local_nodes *local; /* NULL if the nodes join over links */
    const struct config *config;
    const struct properties *properties;
    const json_t *replay; /* an earlier run's result.json, or NULL */
    const char *dir;      /* absolute, and ready for the journals */
    struct address address;
    struct token token;
};

/* Serves one run, writes DIR/result.json and returns it. NULL, with the reason, if it cannot. */
json_t *server_run(const struct server_spec *spec, struct error *error);
