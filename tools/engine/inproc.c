#include "tools/engine/inproc.h"

#include <stdlib.h>

#include "cn_daemon/cn.h"
#include "mn_daemon/mn.h"

struct inproc {
    struct inproc_spec spec;
    struct sw *sw;
    struct node *nodes[NODE_IDS];
};

static void end_node(struct inproc *inproc, unsigned id)
{
    struct node *node = inproc->nodes[id];
    if (node != NULL && is_cn(id) && inproc->spec.cn_ends != NULL) {
        inproc->spec.cn_ends(inproc->spec.listener.context, node);
    }
    if (node != NULL) {
        node->destroy(node);
        inproc->nodes[id] = NULL;
    }
}

void inproc_kill(struct inproc *inproc, unsigned id)
{
    if (inproc->nodes[id] != NULL) {
        end_node(inproc, id);
        switch_lose(inproc->sw, id, "was killed");
    }
}

static void step_node(void *context, unsigned id, const struct frame *down)
{
    struct inproc *inproc = context;
    struct node *node = inproc->nodes[id];
    if (down->commands & COMMAND_DIE) {
        inproc_kill(inproc, id);
        return;
    }
    struct error error;
    struct frame *up = switch_uplink(inproc->sw, id);
    node->step(node, down, up);
    if (inproc->spec.uplink != NULL) {
        inproc->spec.uplink(inproc->spec.listener.context, up);
    }
    /* Here the sender is our own code, so this is a bug, and must not pass for a crash. */
    if (!switch_receive(inproc->sw, id, &error)) {
        error_prefix(&error, "protocol error: %s sent ", node_name(id).text);
        switch_abort(inproc->sw, "%s", error.text);
    }
}

static bool start_node(struct inproc *inproc, unsigned id, struct error *error)
{
    const struct inproc_spec *spec = &inproc->spec;
    struct cn_spec cn = {spec->config, spec->workload, spec->properties, .id = id};
    if (!switch_join(inproc->sw, id, 0, &cn.generation, error)) {
        return false;
    }
    if (spec->config->check.enabled) {
        cn.journal = spec->open_journal(spec->journal_context, id, cn.generation, error);
        if (cn.journal == NULL) {
            return false;
        }
    }
    inproc->nodes[id] = is_cn(id) ? cn_create(&cn, error) : mn_create(spec->config, id, cn.journal);
    return inproc->nodes[id] != NULL;
}

static void restart_cn(void *context, unsigned cn)
{
    struct inproc *inproc = context;
    struct error error;
    if (!start_node(inproc, cn, &error)) {
        switch_abort(inproc->sw, "%s", error.text);
    }
}

struct inproc *inproc_create(const struct inproc_spec *spec, struct error *error)
{
    struct inproc *inproc = mem_alloc(1, sizeof *inproc);
    inproc->spec = *spec;
    inproc->sw = switch_create(
        spec->config, (struct switch_links){inproc, step_node, restart_cn, !spec->validates_frames},
        spec->listener);
    bool ok = spec->replay == NULL || switch_replay(inproc->sw, spec->replay, error);
    for (unsigned id = 0; ok && id < SWITCH_ID; id++) {
        ok = !switch_expects(inproc->sw, id) || start_node(inproc, id, error);
    }
    if (!ok) {
        inproc_destroy(inproc);
        return NULL;
    }
    return inproc;
}

void inproc_destroy(struct inproc *inproc)
{
    for (unsigned id = 0; id < NODE_IDS; id++) {
        end_node(inproc, id);
    }
    switch_destroy(inproc->sw);
    free(inproc);
}

bool inproc_step(struct inproc *inproc)
{
    switch_advance(inproc->sw, 0);
    return switch_phase(inproc->sw) != PHASE_ENDED;
}

struct sw *inproc_switch(struct inproc *inproc)
{
    return inproc->sw;
}

const struct node *inproc_node(const struct inproc *inproc, unsigned id)
{
    return inproc->nodes[id];
}
