/*
 * A compute node (the paper's section III-A): cores, caches and a Logging Unit behind one port.
 * This file joins the parts, and gives each its messages and timers in the order of model time.
 */
#include "cn_daemon/cn.h"

#include <stdlib.h>

#include "cn_daemon/cache/agent.h"
#include "cn_daemon/core/plan.h"
#include "cn_daemon/core/setup.h"
#include "cn_daemon/core/tallies.h"
#include "cn_daemon/inspect.h"
#include "cn_daemon/recovery/manager.h"
#include "libreplog/unit.h"

struct cn {
    struct node node;
    struct port port;
    struct cores *cores;
    struct agent agent;
    struct unit unit;
    struct threads threads;
    struct recxl_setup setup;
    struct recovery recovery;
    struct manager manager;
    struct cn_coverage coverage;
};

static void receive(struct cn *cn, const struct msg *msg)
{
    switch (msg->opcode) {
    case MSG_CMP:
    case MSG_CMP_S:
    case MSG_CMP_E:
    case MSG_BI_SNP_DATA:
    case MSG_BI_SNP_INV:
        agent_receive(&cn->agent, msg);
        break;
    case MSG_REPL_ACK:
        cores_take_ack(cn->cores, msg);
        break;
    case MSG_MSI:
        manager_start(&cn->manager, msg, &cn->unit.sender.placement);
        break;
    case MSG_INTERRUPT_RESP:
    case MSG_INIT_RECOV_RESP:
    case MSG_SAVE_LOG_RESP:
    case MSG_RECOV_END_RESP:
        manager_take_answer(&cn->manager, msg);
        break;
    case MSG_INTERRUPT:
    case MSG_SAVE_LOG:
    case MSG_RECOV_END:
        recovery_receive(&cn->recovery, msg);
        break;
    default:
        unit_receive(&cn->unit, msg);
    }
    if (cn->recovery.step != RECOVERY_NONE) {
        recovery_progress(&cn->recovery);
    }
}

static void obey(struct cn *cn, const struct frame *down)
{
    struct note note;
    for (size_t cursor = 0; notes_next(&down->notes, &cursor, &note);) {
        threads_take_note(&cn->threads, &note);
    }
    if (down->commands & COMMAND_SETUP) {
        setup_step(&cn->setup);
    }
    if (down->commands & COMMAND_START) {
        threads_start(&cn->threads);
    }
    if (down->commands & COMMAND_STOP) {
        cn->threads.stopped = true;
        threads_tell_news(&cn->threads);
    }
    if (down->commands & COMMAND_FINISH) {
        threads_finish(&cn->threads);
    }
    if (down->commands & COMMAND_EXPLAIN) {
        cores_explain(cn->cores);
    }
    if (down->commands & COMMAND_TALLY) {
        tallies_send(cn->cores, down->start_ps);
    }
    if (down->commands & COMMAND_HALT) {
        cores_halt(cn->cores);
        unit_halt(&cn->unit);
    }
    if (down->commands & COMMAND_CLEAN) {
        struct cache_line *line;
        for (uint32_t cursor = 0; (line = agent_next_dirty(&cn->agent, &cursor)) != NULL;) {
            coherence_fire(&cn->agent, line, EVENT_CLEAN, NULL);
        }
    }
}

/* At equal times a message goes first, then the Logging Unit, then the cores. */
static uint64_t run_events(struct cn *cn, const struct frame *down)
{
    const struct msg *msg = down->msgs;
    for (size_t left = down->msg_count;;) {
        uint64_t cores_ps = cores_next_ps(cn->cores);
        uint64_t msg_ps = left > 0 ? max_u64(msg->time_ps, down->start_ps) : NEVER;
        uint64_t unit_ps = max_u64(unit_next_ps(&cn->unit), down->start_ps);
        uint64_t own_ps = min_u64(unit_ps, cores_ps);
        if (left > 0 && (msg_ps <= own_ps || own_ps >= down->horizon_ps)) {
            cn->port.now_ps = msg_ps;
            receive(cn, msg++);
            left--;
        } else if (own_ps >= down->horizon_ps) {
            return own_ps;
        } else if (unit_ps <= cores_ps) {
            cn->port.now_ps = unit_ps;
            unit_timer(&cn->unit);
        } else {
            cores_run_next(cn->cores, min_u64(min_u64(msg_ps, unit_ps), down->horizon_ps));
        }
    }
}

/* Asks the host's caches for what the messages will touch, so that its misses overlap. */
static void look_ahead(const struct cn *cn, const struct frame *down)
{
    size_t count = min_u64(down->msg_count, MOST_LOOKED_AHEAD);
    for (const struct msg *msg = down->msgs; msg < down->msgs + count; msg++) {
        if (msg->opcode == MSG_REPL || msg->opcode == MSG_VAL) {
            intake_prefetch(&cn->unit.intake, msg);
        }
    }
    agent_look_ahead(&cn->agent, down->msgs, count);
}

static void step(struct node *node, const struct frame *down, struct frame *up)
{
    struct cn *cn = (struct cn *)node;
    port_open(&cn->port, down, up);
    if (down->msg_count > FEW_MESSAGES) {
        look_ahead(cn, down);
    }
    cores_postpone(cn->cores);
    if (down->commands != 0 || down->notes.size != 0) {
        obey(cn, down);
    }
    uint64_t next_ps = run_events(cn, down);
    tallies_refresh(cn->cores);
    port_close(&cn->port, next_ps);
    up->milestones = cn->threads.milestones;
    up->done_ps = cn->threads.done_ps;
}

static void destroy(struct node *node)
{
    struct cn *cn = (struct cn *)node;
    cores_destroy(cn->cores);
    setup_free(&cn->setup);
    threads_free(&cn->threads);
    unit_free(&cn->unit);
    agent_free(&cn->agent);
    port_free(&cn->port);
    free(cn);
}

struct node *cn_create(const struct cn_spec *spec, struct error *error)
{
    const struct config *config = spec->config;
    struct cn *cn = mem_alloc(1, sizeof *cn);
    cn->threads = (struct threads){.workload = spec->workload, .generation = spec->generation};
    plan_init(&cn->threads.plan, config, spec->properties);
    cn->threads.state = plan_prepare(&cn->threads.plan, spec->workload, error);
    if (cn->threads.state == NULL) {
        free(cn);
        return NULL;
    }
    cn->node = (struct node){step, destroy};
    port_init(&cn->port, config, spec->id, spec->journal);
    agent_init(&cn->agent, &cn->port, config, cn->coverage.cells);
    unit_init(&cn->unit, &cn->port, config);
    manager_init(&cn->manager, &cn->port, config);
    cn->agent.cores = cn->cores = cores_create(&cn->port, config, &cn->agent, &cn->unit.sender);
    cn->setup = (struct recxl_setup){.threads = &cn->threads, .homes = cn->agent.homes};
    cn->recovery = (struct recovery){&cn->unit, &cn->agent, &cn->threads,
                                     .interrupted_counts = cn->coverage.interrupted};
    threads_attach(&cn->threads, &cn->port, cn->cores);
    /* A CN that rejoins does nothing until the recovery that lets it in has ended. */
    if (spec->generation > 0) {
        cores_pause(cn->cores);
    }
    return &cn->node;
}

const struct cn_coverage *cn_coverage(const struct node *node)
{
    return &((const struct cn *)node)->coverage;
}

enum line_state cn_line_state(const struct node *node, uint32_t line)
{
    const struct cache_line *found = line_table_find(&((const struct cn *)node)->agent.lines, line);
    return found != NULL ? found->state : STATE_I;
}

enum recovery_step cn_recovery_step(const struct node *node)
{
    return ((const struct cn *)node)->recovery.step;
}
