/* How a node gets its rings: their descriptors come with the last byte on its Unix socket. */
#pragma once

#include <sys/types.h>

#include "libtransport/ring.h"

/* Makes the rings, and sends the node its side. If that fails, nothing has been sent. */
bool rings_offer(struct rings *rings, int socket, struct error *error);
/*
 * A recv that never waits, and attaches the rings if they come. The byte that bears them is not
 * counted; if it was the only one, the result is -1 with EAGAIN.
 */
ssize_t rings_receive(struct rings *rings, int socket, void *bytes, size_t size);
