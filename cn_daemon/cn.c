#include "cn_daemon/cn.h"

#include <stdlib.h>

#include "cn_daemon/core/plan.h"
#include "cn_daemon/lookahead.h"
#include "cn_daemon/state.h"

static void receive_ack(struct cn *cn, const struct msg *ack)
{
    if (ack->epoch == cn->unit.sender.placement.epoch &&
        !store_buffer_ack(&cn->cores[ack->core], ack)) {
        port_reject(&cn->port, ack, "no store waits for it");
    }
}

static void receive(struct cn *cn, const struct msg *msg)
{
    switch (msg->type) {
    case MSG_CMP:
    case MSG_CMP_S:
    case MSG_CMP_E:
    case MSG_BI_SNP_DATA:
    case MSG_BI_SNP_INV:
        agent_receive(cn, msg);
        break;
    case MSG_REPL_ACK:
        receive_ack(cn, msg);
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
        recovery_receive(cn, msg);
        break;
    default:
        unit_receive(&cn->unit, msg);
    }
    if (cn->recovery.paused) {
        recovery_progress(cn);
    }
}

static void clean_all_lines(struct cn *cn)
{
    for (uint32_t name = 1; name <= cn->copies.last_name; name++) {
        struct copy *copy = copy_named(&cn->copies, name);
        if (copy->state == STATE_M) {
            coherence_fire(cn, copy, EVENT_CLEAN, NULL);
        }
    }
}

static void obey(struct cn *cn, const struct frame *down)
{
    struct note note;
    for (size_t cursor = 0; notes_next(&down->notes, &cursor, &note);) {
        if (note.kind == NOTE_REPORT) {
            threads_take_report(&cn->threads, &note);
        } else if (note.kind == NOTE_GUEST_MESSAGE && cn->hosting != NULL) {
            cn->hosting->message(cn->workload_state, note.bytes, note.size);
        }
    }
    if (down->commands & COMMAND_SETUP) {
        setup_step(cn);
    }
    if (down->commands & COMMAND_START) {
        threads_start(cn);
    }
    if (down->commands & COMMAND_STOP) {
        cn->threads.stopped = true;
        threads_tell_news(cn);
    }
    if (down->commands & COMMAND_FINISH) {
        threads_finish(cn);
    }
    if (down->commands & COMMAND_EXPLAIN) {
        cores_explain(cn);
    }
    if (down->commands & COMMAND_HALT) {
        cn->halted = true;
        unit_retire(&cn->unit);
    }
    if (down->commands & COMMAND_CLEAN) {
        clean_all_lines(cn);
    }
}

/* At equal times a message goes first, then the Logging Unit, then the cores. */
static uint64_t run_events(struct cn *cn, const struct frame *down)
{
    const struct msg *msg = down->msgs;
    uint64_t cores_ps = NEVER;
    for (size_t left = down->msg_count;;) {
        if (cn->cores_have_moved) {
            cn->cores_have_moved = false;
            cores_ps = cores_next_ps(cn);
        }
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
            cores_run_next(cn, min_u64(min_u64(msg_ps, unit_ps), down->horizon_ps));
        }
    }
}

static void step(struct node *node, const struct frame *down, struct frame *up)
{
    struct cn *cn = (struct cn *)node;
    port_open(&cn->port, down, up);
    if (down->msg_count > FEW_MESSAGES) {
        lookahead(cn, down);
    }
    cores_postpone(cn);
    if (down->commands != 0 || down->notes.size != 0) {
        obey(cn, down);
    }
    port_close(&cn->port, run_events(cn, down));
    up->milestones = cn->threads.milestones;
    up->done_ps = cn->threads.done_ps;
}

static void destroy(struct node *node)
{
    struct cn *cn = (struct cn *)node;
    for (unsigned i = 0; i < cn->core_count; i++) {
        core_free(&cn->cores[i]);
    }
    setup_free(&cn->setup);
    threads_free(&cn->threads);
    cn->workload->destroy(cn->workload_state);
    unit_free(&cn->unit);
    caches_free(&cn->caches);
    copies_free(&cn->copies);
    port_free(&cn->port);
    free(cn);
}

struct node *cn_create(const struct cn_spec *spec, struct error *error)
{
    const struct config *config = spec->config;
    struct cn *cn = mem_alloc(1, sizeof *cn);
    plan_init(&cn->plan, config, spec->properties);
    cn->workload = spec->workload;
    cn->workload_state = plan_prepare(&cn->plan, spec->workload, error);
    if (cn->workload_state == NULL) {
        free(cn);
        return NULL;
    }
    cn->node = (struct node){step, destroy};
    cn->config = config;
    cn->generation = spec->generation;
    cn->homes = interleave_of(config->cluster.mns, config->memory.interleave_bytes);
    cn->cycle_ps = cycle_ps(config->core.frequency_hz);
    cn->slot_ps = max_u64((uint64_t)((double)cn->cycle_ps / config->core.ipc), 1);
    cn->journals_loads = config->check.loads && spec->journal != NULL;
    cn->has_plain_hits = !cn->journals_loads && config->core.prefetch;
    cn->threads.view.members = low_bits(config->cluster.cns);
    /* A CN that rejoins does nothing until the recovery that lets it in has ended. */
    cn->recovery.paused = spec->generation > 0;

    port_init(&cn->port, config, spec->id, spec->journal);
    caches_init(&cn->caches, config, &cn->copies);
    unit_init(&cn->unit, &cn->port, config);
    manager_init(&cn->manager, &cn->port, config);
    cn->core_count = (unsigned)config->cluster.cores;
    for (unsigned i = 0; i < cn->core_count; i++) {
        core_init(&cn->cores[i], cn, i);
    }
    cn->hosting = spec->workload->hosting;
    if (cn->hosting != NULL) {
        cn->hosting->attach(cn->workload_state, cn);
    }
    return &cn->node;
}

const struct cn_coverage *cn_coverage(const struct node *node)
{
    return &((const struct cn *)node)->coverage;
}

enum line_state cn_line_state(const struct node *node, uint32_t line)
{
    const struct copy *copy = copy_find(&((const struct cn *)node)->copies, line);
    return copy != NULL ? copy->state : STATE_I;
}

enum recovery_step cn_recovery_step(const struct node *node)
{
    return ((const struct cn *)node)->recovery.step;
}
