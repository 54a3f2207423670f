/*
 * A switch and real nodes in one process, on either clock, with tampers on the uplinks. As in
 * switch_daemon, a node whose frame is refused loses its link.
 */
#pragma once

#include <jansson.h>

#include "libnode/config/config.h"
#include "libnode/config/properties.h"
#include "tests/fuzz/tamper.h"

struct bench_spec {
    const struct config *config;
    const struct properties *properties;
    struct tamper *tampers;
    size_t tamper_count;
};

struct bench_result {
    json_t *status; /* the caller's */
    bool tampered;
    bool cut_short; /* the bench ran out of patience, and aborted the run */
};

struct bench_result bench_run(const struct bench_spec *spec);
