#include "tools/engine/health.h"

#include "libtransport/daemon_process.h"
#include "libtransport/observer.h"
#include "tools/engine/result.h"

enum {
    TIMEOUT_MS = 5000
};

static bool is_meant(const json_t *node, unsigned id)
{
    return id == NODES_OF_THIS_HOST ? result_is(node, "host", daemon_process_host().text)
                                    : result_is(node, "name", node_name(id).text);
}

/* A node that has joined and waits for the others is well. */
static bool is_well(const json_t *status, unsigned id, struct error *error)
{

    bool found = id == SWITCH_ID;
    RESULT_FOR_EACH (node, status, "nodes") {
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

bool health_check(const char *address, const struct token *token, unsigned id, struct error *error)
{
    struct observer *observer = observer_connect(address, token, error);
    json_t *status = NULL;
    if (observer != NULL && observer_next(observer, TIMEOUT_MS, &status) != OBSERVED_STATUS) {
        error_set(error, "the switch at %s does not answer", address);
    }
    observer_close(observer);
    bool healthy = status != NULL && is_well(status, id, error);
    json_decref(status);
    return healthy;
}
