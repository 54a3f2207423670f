/* One-time initialization. The word is 0, the handle of the thread that is at it, or ONCE_DONE. */
#pragma once

#include "tools/recxl-cc/support/support.h"

#define ONCE_DONE UINT32_MAX

/* True if it is the caller's turn, also where the thread before it died half-way. */
bool once_begin(uint32_t *word);
