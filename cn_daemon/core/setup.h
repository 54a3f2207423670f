/* The untimed set-up: sends what the workload writes to the MNs, a frame's worth at a time. */
#pragma once

#include "cn_daemon/core/coroutine.h"
#include "cn_daemon/core/threads.h"

struct recxl_setup {
    struct threads *threads;
    struct interleave homes;
    struct coroutine *coroutine;
    size_t written; /* in this step */
    struct {
        uint64_t offset;
        struct buffer bytes;
    } runs[MAX_MNS];
};

/* Does the next part. */
void setup_step(struct recxl_setup *setup);
void setup_free(struct recxl_setup *setup);
