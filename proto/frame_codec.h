/* Between `struct frame` and the body of a PACKET_FRAME, which is a control.Frame. */
#pragma once

#include "libnode/frame.h"
#include "proto/packet.h"

/* Replaces the contents of `body`. */
void frame_encode(const struct frame *frame, struct buffer *body);
/*
 * Replaces the contents of `frame`, or leaves it empty. Refuses what the structs cannot hold, and
 * leaves it to the receiver to judge whether the values make sense.
 */
bool frame_decode(const struct packet *packet, struct frame *frame, struct error *error);
