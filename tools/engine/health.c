#include "tools/engine/health.h"

#include <stdlib.h>

#include "libtransport/daemon_process.h"
#include "libtransport/observer.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"

enum {
    TIMEOUT_MS = 5000
};

static json_t *fetch_status(const char *address, const struct token *token, struct error *error)
{
    struct observer *observer = observer_connect(address, token, error);
    json_t *status = NULL;
    if (observer != NULL && observer_next(observer, TIMEOUT_MS, &status) != OBSERVED_STATUS) {
        error_set(error, "the switch at %s does not answer", address);
    }
    observer_close(observer);
    return status;
}

static bool is_meant(const json_t *node, unsigned id)
{
    return id == NODES_OF_THIS_HOST ? result_is(node, "host", daemon_process_host().text)
                                    : result_is(node, "name", node_name(id).text);
}

/* A node that has joined and waits for the others is well. */
static bool is_well(const json_t *status, unsigned id, struct error *error)
{
    const json_t *nodes = json_object_get(status, "nodes");
    bool found = id == SWITCH_ID;
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *node = json_array_get(nodes, i);
        if (!is_meant(node, id)) {
            continue;
        }
        if (!result_is(node, "state", "live") && !result_is(node, "state", "waiting")) {
            return error_set(error, "%s state is %s", id == NODES_OF_THIS_HOST ? "a node's" : "its",
                             result_text(node, "state"));
        }
        found = true;
    }
    return found || error_set(error, id == NODES_OF_THIS_HOST ? "no node has joined from it"
                                                              : "the cluster has no such node");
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
