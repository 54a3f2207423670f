/* Which user is at the other end of a link within this host. */
#pragma once

#include <netinet/in.h>
#include <sys/un.h>

#include "libnode/base.h"

union endpoint {
    struct sockaddr any;
    struct sockaddr_un local;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

union endpoint socket_own_endpoint(int fd);
/* False if the kernel knows of no open socket at the other end. */
bool socket_peer_owner(int fd, uid_t *owner);
