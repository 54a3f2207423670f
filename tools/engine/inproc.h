/* The in-process engine: the switch and every node in one process, on the virtual clock. */
#pragma once

#include "libnode/journal.h"
#include "libnode/node.h"
#include "libworker/workload.h"
#include "switch_daemon/switch.h"

struct inproc_spec {
    const struct config *config;
    const struct recxl_workload *workload;
    const struct properties *properties;
    const json_t *replay; /* an earlier run's result.json, or NULL */
    struct switch_listener listener;
    bool validates_frames; /* as the daemons always do; it would find only a bug */

    /*
     * Gives one life of a node a started journal, which stays the caller's. Called only if
     * check.enabled is on. NULL ends the run as `failed`.
     */
    struct journal *(*open_journal)(void *context, unsigned id, unsigned generation,
                                    struct error *error);
    void *journal_context;

    /* If not NULL, sees each frame on its way up, and may make its messages leave later. */
    void (*uplink)(void *context, struct frame *up);
    /* If not NULL, sees each life of a CN as it ends. Both get the listener's context. */
    void (*cn_ends)(void *context, const struct node *node);
};

struct inproc;

/* What the spec points to must outlive the engine. NULL, with the reason, for bad input. */
struct inproc *inproc_create(const struct inproc_spec *spec, struct error *error);
void inproc_destroy(struct inproc *inproc);

/* Runs about one window. False once the run has ended. */
bool inproc_step(struct inproc *inproc);
/* For switch_status, switch_phase, switch_stop and switch_abort. */
struct sw *inproc_switch(struct inproc *inproc);
/* NULL while the node is dead. */
const struct node *inproc_node(const struct inproc *inproc, unsigned id);
/* Kills a CN from outside, between two steps. */
void inproc_kill(struct inproc *inproc, unsigned id);
