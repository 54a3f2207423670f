/* Turns the signals that would end the launcher into a request to end the run in good order. */
#pragma once

#include <sys/types.h>

#include "libnode/base.h"

/* Between these two, a child's end also cuts short whatever call the process waits in. */
void interrupt_catch(void);
void interrupt_release(void);

/* A fork whose child has the signals' earlier actions from its first instruction on. */
pid_t interrupt_fork(void);

/* The last such signal since interrupt_catch, or 0. */
int interrupt_signal(void);
/* A reason for the verdict: "the run was interrupted by SIGINT". */
struct error interrupt_reason(void);
