/* The cluster that each batch of a test's runs gets. */
#pragma once

#include "tools/recxl/litmus/request.h"
#include "workloads/litmus/test.h"

enum {
    CLUSTER_VARIANTS = 4
};

/*
 * Fills in a valid configuration, but for its seed, and the workload's parameters on placement and
 * time. False if the test does not fit what the user asked for.
 */
bool cluster_choose(const struct litmus_request *request, const struct litmus_test *test,
                    unsigned variant, struct config *config, struct properties *properties,
                    struct error *error);
