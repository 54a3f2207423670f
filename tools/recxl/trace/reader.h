/* Reads a run's trace.json back, one event at a time. */
#pragma once

#include <jansson.h>

#include "libnode/msg.h"

/* A message about a line. */
struct traced {
    enum msg_type type;
    unsigned from;
    unsigned to;
    uint64_t address;
    uint64_t sent_ps;
    uint64_t arrived_ps;
    uint64_t version;
    unsigned core;
    bool exclusive;
    bool keep;
};

struct trace_visitor {
    void *context;
    void (*message)(void *context, const struct traced *message);
    /* A recovery starts, without these CNs. May be NULL. */
    void (*deaths)(void *context, uint64_t time_ps, uint64_t failed);
};

struct trace_extent {
    bool is_closed;
    uint64_t start_ps;
    uint64_t dropped;
};

bool trace_read(const char *dir, struct trace_visitor visitor, struct trace_extent *extent,
                struct error *error);
