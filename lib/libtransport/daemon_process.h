/* What each daemon asks of its process, also when that is PID 1 of a container. */
#pragma once

#include "libnode/ids.h"

/* SIGTERM, SIGINT and SIGHUP end the process from here on, and SIGPIPE does not. */
void daemon_process_prepare(void);
/* Keeps this process from pushing aside the one that wakes it, which has others to wake. */
void daemon_process_use_batch_scheduling(void);
/* SIGKILL, or the nearest that PID 1 can do to itself. */
_Noreturn void daemon_process_die(void);
struct host_name daemon_process_host(void);
