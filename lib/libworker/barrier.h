/* A shrinking barrier for threads 0 to threads - 1: those that have died are not waited for. */
#pragma once

#include "libworker/worker.h"

struct recxl_barrier {
    recxl_addr address; /* of recxl_barrier_bytes(threads) zeroes, at the start of a line */
    unsigned threads;
};

uint64_t recxl_barrier_bytes(unsigned threads);

/* Returns once each of the threads has died or has called it as often as the caller. */
void recxl_barrier_wait(struct recxl_worker *worker, struct recxl_barrier barrier);
