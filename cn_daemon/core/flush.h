/* A core's cache flushes and non-temporal stores. libworker/worker.h has what a worker calls. */
#pragma once

#include "libworker/worker.h"

enum {
    COMBINING_BUFFERS = 12 /* as many as Ice Lake has fill buffers */
};

/* A line that non-temporal stores have written part of. */
struct combining_buffer {
    uint32_t line;
    uint64_t mask;
};

struct flushes {
    unsigned under_way; /* they have left the store buffer, and are not done */
    bool needs_fence;   /* one has been issued since the last fence */
    unsigned combining_count;
    struct combining_buffer combining[COMBINING_BUFFERS]; /* the oldest first */
};

/* The core's last store, to these bytes, was non-temporal. */
void flush_streamed(struct recxl_worker *core, recxl_addr address, size_t size);
/* Puts a flush of the line in the store buffer. */
void flush_issue(struct recxl_worker *core, uint32_t line, enum recxl_flush kind);
/* Puts an entry in the store buffer that stays until all flushes so far are done, if any are. */
void flush_fence(struct recxl_worker *core);
/* The oldest entry is a flush or such a fence. Returns whether it may leave now. */
bool flush_advance(struct recxl_worker *core);
