/* The command line of `recxl litmus`. */
#pragma once

#include "libnode/config/options.h"

enum {
    DEFAULT_RUNS = 1000,
    DEFAULT_CRASH_RUNS = 400, /* each needs a cluster of its own */
    MAX_RUNS = 10000000,
};

struct litmus_request {
    struct options options; /* the operands are the files */
    uint64_t runs;
    bool steer;
    bool compare;
    const char *log;         /* NULL for the .expected file beside each test */
    uint64_t doomed_threads; /* from --kill P0, a bit each */
    uint64_t doomed_cns;     /* from --kill cn0, with no time */

    /* What the user has set, and so is not chosen or varied for each test. */
    bool gave_cns;
    bool gave_cores;
    bool gave_jitter;
    bool gave_caches;
};

/* Free its options even after a failure. */
bool litmus_request_parse(struct litmus_request *request, int argc, char **argv,
                          struct error *error);

static inline bool litmus_request_kills(const struct litmus_request *request)
{
    return (request->doomed_threads | request->doomed_cns |
            request->options.config.run.kill.count) != 0;
}

/* Whether the path ends in ".litmus". */
bool is_litmus_file(const char *path);
