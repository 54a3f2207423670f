/* Turns the signals that would end the process into a request to end its work in good order. */
#pragma once

#include "libnode/base.h"

/*
 * Until the release, a child's end also cuts short whatever call the process waits in. Pairs may
 * nest. The first kind catches even a SIGINT or SIGTERM that the process was told to ignore, so
 * that a script can end a run that it has put in the background.
 */
void interrupt_catch(void);
void interrupt_catch_unless_ignored(void);
void interrupt_release(void);
/* Releases, and then lets a signal that was caught have its effect. */
void interrupt_release_and_raise(void);
/* For a new child: releases at every depth. */
void interrupt_forget(void);

/* The last such signal since the outermost catch, or 0. */
int interrupt_signal(void);
/* A reason for the verdict: "the run was interrupted by SIGINT". */
struct error interrupt_reason(void);
