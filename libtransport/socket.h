/* Stream sockets for an address. Each function returns a descriptor, or -1 with the reason. */
#pragma once

#include "libtransport/address.h"

/* Fills in the port, if it was 0. Takes over a socket file on which nobody listens any more. */
int socket_listen(struct address *address, struct error *error);
/* Also removes the socket file. */
void socket_stop_listening(int listener, const struct address *address);
bool socket_is_local(int listener);

/* Never waits. After a failure errno is EAGAIN if nobody was there, and EACCES for another user. */
int socket_accept(int listener, struct error *error);
/* One attempt, of bounded length. After a failure errno is EACCES if trying again is of no use. */
int socket_connect(const struct address *address, struct error *error);
