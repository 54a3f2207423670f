/* The command line of switch_daemon. */
#pragma once

#include "switch_daemon/server/server.h"

/* Returns the exit status. With `local`, the nodes run in this process; it may be NULL. */
int switch_daemon_main(int argc, char **argv, const struct local_nodes *local);
