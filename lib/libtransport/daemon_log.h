/* A daemon's log, on standard error. */
#pragma once

#include "libnode/ids.h"

enum {
    NO_ID_YET = NODE_IDS /* signs with the program's name */
};

/* Writes "12:30:05.123 cn2: TEXT" in one piece, so that daemons can share a terminal. */
void daemon_log(unsigned id, const char *format, ...) PRINTF_LIKE(2);
