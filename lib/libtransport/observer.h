/*
 * A link to a running switch_daemon that only follows the run. The switch sends its status at once,
 * then five times a second and after each event, and last when the run has ended.
 */
#pragma once

#include <jansson.h>

#include "libtransport/token.h"

struct observer;

enum observed {
    OBSERVED_STATUS,
    OBSERVED_NOTHING, /* the time ran out, or a signal came */
    OBSERVED_END,     /* the switch has gone */
};

/* `address` is "unix:PATH", "unix:@NAME" or "tcp:HOST:PORT". */
struct observer *observer_connect(const char *address, const struct token *token,
                                  struct error *error);
void observer_close(struct observer *observer);

/* On OBSERVED_STATUS, *status is a new object as switch_status makes it. */
enum observed observer_next(struct observer *observer, int timeout_ms, json_t **status);
/* Tells the switch that a process has ended, so that it does not wait for that one to join. */
void observer_report_exit(struct observer *observer, unsigned id, int64_t pid);
