/* The switch's driver: all that its files share. */
#pragma once

#include "libtransport/host_clock.h"
#include "libtransport/link.h"
#include "switch_daemon/server/server.h"
#include "switch_daemon/server/trace_file.h"
#include "switch_daemon/switch.h"

enum {
    /* Every node twice over, and observers; well within the usual limit on descriptors. */
    MAX_PEERS = 512
};

enum role {
    ROLE_STRANGER, /* has not been admitted yet */
    ROLE_NODE,
    ROLE_OBSERVER,
    ROLE_GONE, /* nothing more is taken from it */
};

struct peer {
    struct server *server;
    struct link *link;
    enum role role;
    unsigned id;
    struct hello hello;
    bool is_challenged;
    struct secret challenge;
    bool needs_status;
    uint64_t heard_bytes; /* at the last tick */
    unsigned silent_ticks;
};

/* A process that has joined, or that an observer has seen end. */
struct known_process {
    unsigned id;
    int64_t pid;
    bool ended;
};

struct server {
    const struct server_spec *spec;
    const struct config *config;
    struct sw *sw;
    struct loop loop;
    struct arena arena;
    struct buffer body;
    struct welcome *welcome;
    struct trace_file trace;
    int errors_fd; /* DIR/errors.txt, for a program; otherwise -1 */

    struct peer *peers[MAX_PEERS]; /* oldest first */
    size_t peer_count;
    bool has_gone_peers;
    struct peer *nodes[NODE_IDS];
    struct known_process *processes;
    size_t process_count;
    size_t process_capacity;
    unsigned absent_ticks[NODE_IDS];

    bool status_due;
    bool status_owed; /* to some observer */
};
