/* Between `struct frame` and the body of a PACKET_FRAME. The arena is only working space. */
#pragma once

#include "libnode/frame.h"
#include "proto/arena.h"

/* Replaces the contents of `body`. */
void frame_encode(struct arena *arena, const struct frame *frame, struct buffer *body);
/*
 * Replaces the contents of `frame`, or leaves it empty. Refuses what the structs cannot hold, and
 * leaves it to the receiver to judge whether the values make sense.
 */
bool frame_decode(struct arena *arena, const struct packet *packet, struct frame *frame,
                  struct error *error);
