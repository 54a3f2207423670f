/* A CN or an MN, as a driver sees it: a state machine with no I/O, no clock and no globals. */
#pragma once

#include "libnode/frame.h"

struct node {
    /* Acts on one frame. Adds its messages and notes to `up`, and sets the rest of `up`. */
    void (*step)(struct node *node, const struct frame *down, struct frame *up);
    void (*destroy)(struct node *node);
};
