/*
 * DIR/trace.json, in the Trace Event Format that Perfetto reads. Each event is a line of its own,
 * and the format allows the closing bracket to be missing, so a file that was cut short still
 * opens.
 */
#pragma once

#include <jansson.h>

#include "libnode/config/config.h"

#define TRACE_FILE "trace.json"

enum {
    TRACE_FORMAT = 1
};

/* All zeroes is a trace that is off. */
struct trace_file {
    const struct config *config;
    int fd;
    int write_errno;
    struct buffer pending;
    uint64_t kept;
    uint64_t dropped; /* past trace.limit */
};

/* Does nothing unless trace.enabled is on. */
bool trace_file_open(struct trace_file *trace, const struct config *config, const char *dir,
                     struct error *error);
void trace_file_add(struct trace_file *trace, const struct msg *msg, uint64_t sent_ps);
/* Adds the result's events and recoveries, and warns there of what is missing. It may be NULL. */
void trace_file_close(struct trace_file *trace, json_t *result);
