/* A compute node. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/journal.h"
#include "libnode/node.h"
#include "libworker/workload.h"

struct cn_spec {
    const struct config *config;
    const struct recxl_workload *workload;
    const struct properties *properties;
    struct journal *journal; /* NULL if the run is unchecked */
    unsigned id;
    unsigned generation; /* 0, or how often this id has rejoined */
};

/* What the spec points to must outlive the node. NULL if the workload refuses its parameters. */
struct node *cn_create(const struct cn_spec *spec, struct error *error);
