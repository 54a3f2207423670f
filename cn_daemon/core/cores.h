/* A CN's cores, as the rest of the CN sees them. core.h has their state. */
#pragma once

#include "libnode/port.h"
#include "libworker/workload.h"

struct agent;
struct cores;
struct sender;

/* The cores reach memory through `agent`, and replicate through `sender`. */
struct cores *cores_create(struct port *port, const struct config *config, struct agent *agent,
                           struct sender *sender);
void cores_destroy(struct cores *cores);

/* When the next worker or store buffer has something to do, or NEVER. */
uint64_t cores_next_ps(struct cores *cores);
/* Runs the core that is due, which may go on up to `limit_ps` through hits. */
void cores_run_next(struct cores *cores, uint64_t limit_ps);
/* Nothing that is due happens earlier than now. */
void cores_postpone(struct cores *cores);
void cores_take_ack(struct cores *cores, const struct msg *ack);

/* For a recovery: no worker runs and no store commits until cores_resume. */
void cores_pause(struct cores *cores);
/* Also sends the REPLs that were out again, to their new replica groups. */
void cores_resume(struct cores *cores);
/* The run is ending: nothing runs or commits any more. */
void cores_halt(struct cores *cores);
/* The run is stuck: says with NOTE_WAITING what each worker waits for. */
void cores_explain(struct cores *cores);
