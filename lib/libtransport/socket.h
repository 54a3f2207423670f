/* Stream sockets for an address. Each function returns a descriptor, or -1 with the reason. */
#pragma once

#include "libtransport/address.h"

/* Whether the address is, or its name resolves to, any but a Unix socket or loopback. */
bool socket_reaches_other_hosts(const struct address *address);

/*
 * Fills in the port, if it was 0. Takes over a socket file on which nobody listens any more.
 * Without a token, it listens on no address that other hosts can reach.
 */
int socket_listen(struct address *address, bool has_token, struct error *error);
/* Also removes the socket file. */
void socket_stop_listening(int listener, const struct address *address);

/*
 * Never waits. After a failure errno is EAGAIN if nobody was there, and EACCES for another user,
 * whom only a token admits, and only over TCP.
 */
int socket_accept(int listener, bool has_token, struct error *error);
/* One attempt, of bounded length. After a failure errno is EACCES if trying again is of no use. */
int socket_connect(const struct address *address, struct error *error);
