/* A few threads act out a script on the in-process engine, and the test reads what happened. */
#pragma once

#include "libnode/buffer.h"
#include "libnode/config/config.h"
#include "libnode/model_time.h"
#include "libworker/worker.h"
#include "tools/engine/result.h"

enum {
    PLAY_THREADS = 4,
    HEAP_LINES = 4096,
};

/* Every word of the heap starts as this. */
#define FIRST_VALUE UINT64_C(0x1111111111111111)

/* Makes messages of one type late. */
struct hold {
    enum msg_type type;
    unsigned src;
    uint64_t sent_before_ns;
    uint64_t delay_ns;
    bool first_only; /* only those with sequence number 0 */
};

struct play {
    /* They follow "--cns 4 --mns 1 --cores 1 --replicas 2". Thread i is on CN i. */
    const char *options;
    void (*threads[PLAY_THREADS])(struct recxl_worker *worker);
    void (*finish)(struct recxl_worker *worker);
    uint64_t lasts_us; /* no thread returns earlier, so that kills find the run going */
    struct hold hold;
};

struct outcome {
    json_t *result;
    struct buffer output;
    struct buffer trace; /* a line for each message of the timed part, in order of departure */
    struct buffer order; /* the types among those, each where it first occurs */
};

struct outcome play_run(const struct play *play);
void outcome_free(struct outcome *outcome);

/* The n'th line, from 0, that these two neighbours among the four CNs log. */
recxl_addr logged_by(unsigned cn_a, unsigned cn_b, unsigned n);
