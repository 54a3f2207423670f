/* All the runs of one test, in batches that each get a cluster. */
#pragma once

#include "tools/recxl/litmus/request.h"
#include "tools/recxl/litmus/states.h"

struct campaign {
    const char *path;
    struct buffer text;
    struct litmus_test *test;
    struct states states;

    uint64_t runs_with_death; /* in which a CN died */
    uint64_t faulty_clusters; /* whose verdict was data-loss, unrecoverable or violation */
    uint64_t clusters;
    struct error first_fault;
};

/* Reads the test. Free the campaign even after a failure. */
bool campaign_open(struct campaign *campaign, const char *path, struct error *error);
/* Fills in the rest. Returns EXIT_OK, or with the reason EXIT_BAD_INPUT or EXIT_CLUSTER_FAILED. */
enum exit_status campaign_run(struct campaign *campaign, const struct litmus_request *request,
                              struct error *error);
void campaign_free(struct campaign *campaign);
