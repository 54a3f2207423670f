/* Asks the host's caches for what a frame's messages will touch, so that its misses overlap. */
#pragma once

#include "libnode/frame.h"

struct cn;

void lookahead(const struct cn *cn, const struct frame *down);
