#include "cli/launcher/health.h"

#include <stdlib.h>

#include "cli/launcher/result.h"
#include "cli/launcher/run_dir.h"
#include "libtransport/observer.h"

enum {
    PATIENCE_MS = 5000
};

static json_t *fetch_status(const char *address, const struct token *token, struct error *error)
{
    struct observer *observer = observer_connect(address, token, error);
    json_t *status = NULL;
    if (observer != NULL && observer_next(observer, PATIENCE_MS, &status) != OBSERVED_STATUS) {
        error_set(error, "the switch at %s does not answer", address);
    }
    observer_close(observer);
    return status;
}

/* A node that has joined and waits for the others is well. */
static bool is_well(const json_t *status, unsigned id, struct error *error)
{
    const json_t *nodes = json_object_get(status, "nodes");
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *node = json_array_get(nodes, i);
        if (result_is(node, "name", node_name(id).text)) {
            return result_is(node, "state", "live") || result_is(node, "state", "waiting") ||
                   error_set(error, "its state is %s", result_text(node, "state"));
        }
    }
    return id == SWITCH_ID || error_set(error, "the cluster has no such node");
}

bool health_check(const char *target, bool is_address, const struct token *token, unsigned id,
                  struct error *error)
{
    char *address = is_address ? mem_strdup(target) : run_dir_address(target, error);
    json_t *status = address == NULL ? NULL : fetch_status(address, token, error);
    bool healthy = status != NULL && is_well(status, id, error);
    json_decref(status);
    free(address);
    return healthy;
}
