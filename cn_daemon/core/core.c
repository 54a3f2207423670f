/*
 * Chooses which of a CN's cores goes next, and runs it. A core runs on through cache hits without
 * an event for each, up to a limit: the CN's next message, the horizon, or one quantum past the
 * next core that is due. Nothing from outside the CN can reach it before that, so only the order
 * among the CN's own cores is inexact, by at most core.quantum.
 */
#include "cn_daemon/core/core.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cn_daemon/core/account.h"
#include "cn_daemon/core/hits.h"
#include "cn_daemon/core/hosting.h"

#define VARIANT_ADDRESS(ID, name, ...) &name##_variant,

struct cores *cores_create(struct port *port, const struct config *config, struct agent *agent,
                           struct sender *sender)
{
    static const struct variant *const VARIANTS[] = {RECXL_PROTOCOLS(VARIANT_ADDRESS)};
    struct cores *cores = mem_alloc(1, sizeof *cores);
    *cores =
        (struct cores){port, config, agent, sender, .variant = *VARIANTS[config->cluster.protocol]};
    cores->cycle_ps = cycle_ps(config->core.frequency_hz);
    cores->slot_ps = max_u64((uint64_t)((double)cores->cycle_ps / config->core.ipc), 1);
    cores->coalesces = config->core.coalescing != COALESCING_OFF &&
                       (!cores->variant.forwards_each_store || config->core.merge_write_through);
    cores->journals_loads = config->check.loads && port->journal != NULL;
    cores->has_plain_hits = !cores->journals_loads && config->core.prefetch;
    cores->commits_plainly = cores->has_plain_hits && cores->variant.is_plain_write_back;
    cores->count = (unsigned)config->cluster.cores;
    cores->tallies.due_ps = cores->tallies.edge_ps = NEVER;
    cores->tallies.spans = mem_alloc(TALLY_SPANS, sizeof *cores->tallies.spans);
    for (unsigned i = 0; i < cores->count; i++) {
        struct recxl_worker *core = &cores->all[i];
        *core = (struct recxl_worker){cores, port, .index = i, .run_ps = NEVER};
        core->account.doing = WAITS_FOR_TIME;
        core->hints = agent->caches.hints[i];
        core->l1 = &agent->caches.l1[i];
        store_buffer_init(&core->buffer, (unsigned)config->core.store_buffer);
        window_init(&core->window, cores);
    }
    return cores;
}

void cores_destroy(struct cores *cores)
{
    for (unsigned i = 0; i < cores->count; i++) {
        coroutine_destroy(cores->all[i].coroutine);
        free(cores->all[i].buffer.stores);
        free(cores->all[i].window.slow_loads);
    }
    free(cores->written_pages);
    free(cores->tallies.edges);
    free(cores->tallies.spans);
    free(cores);
}

void core_start(struct recxl_worker *core, unsigned thread, void (*entry)(void *))
{
    ASSERT(core->coroutine == NULL);
    core->thread = thread;
    core->coroutine = coroutine_create(entry, core);
    core->now_ps = core->run_ps = core->port->now_ps;
}

/* The core's own store buffer is drained here, in time order, without leaving the worker. */
static inline void drain_until(struct recxl_worker *core, const uint64_t *until_ps)
{
    struct cores *cores = core->cores;
    while (core->buffer.due_ps <= *until_ps && core->buffer.due_ps < cores->limit_ps) {
        core->port->now_ps = core->buffer.due_ps;
        store_buffer_drain(core);
    }
}

/* A commit may end the wait, and so bring run_ps forward. */
static inline bool wakes_within_limit(struct recxl_worker *core)
{
    drain_until(core, &core->run_ps);
    if (core->run_ps >= core->cores->limit_ps) {
        return false;
    }
    core->port->now_ps = core->now_ps = core->run_ps;
    core->run_ps = NEVER;
    return true;
}

void core_block(struct recxl_worker *core, enum core_wait reason)
{
    account_turn(core, reason);
    core->waits = reason;
    if (!wakes_within_limit(core)) {
        coroutine_yield(core->coroutine);
    }
    account_turn(core, WAITS_FOR_NOTHING);
}

void core_catch_up(struct recxl_worker *core)
{
    hits_commit(core);
    drain_until(core, &core->now_ps);
    if (core->now_ps >= core->cores->limit_ps) {
        uint64_t ready_ps = core->run_ps = core->now_ps;
        coroutine_yield(core->coroutine);
        if (UNLIKELY(core->now_ps != ready_ps)) { /* it was paused */
            account_charge(core, core->account.doing, ready_ps);
            account_charge(core, WAITS_FOR_TIME, core->now_ps);
        }
    }
}

void core_wake(struct recxl_worker *core, uint64_t time_ps)
{
    core->waits = WAITS_FOR_NOTHING;
    core->run_ps = max_u64(time_ps, core->now_ps);
    core_note_due(core, core->run_ps);
}

static uint64_t due_ps(const struct recxl_worker *core)
{
    return min_u64(core->run_ps, core->buffer.due_ps);
}

/* The CN asks after every event, and mostly no core has moved. */
uint64_t cores_next_ps(struct cores *cores)
{
    if (cores->have_moved) {
        cores->have_moved = false;
        uint64_t next_ps = due_ps(&cores->all[0]);
        for (unsigned i = 1; i < cores->count; i++) {
            next_ps = min_u64(next_ps, due_ps(&cores->all[i]));
        }
        cores->next_ps =
            min_u64(cores->paused || cores->halted ? NEVER : next_ps, cores->tallies.edge_ps);
    }
    return cores->next_ps;
}

static void run_worker(struct cores *cores, struct recxl_worker *core)
{
    if (cores->hosting != NULL) {
        cores->hosting->switching(cores->hosting_state, core->index, true);
    }
    bool goes_on = coroutine_resume(core->coroutine);
    if (cores->hosting != NULL) {
        cores->hosting->switching(cores->hosting_state, core->index, false);
    }
    if (!goes_on) {
        coroutine_destroy(core->coroutine);
        core->coroutine = NULL;
    }
}

void cores_run_next(struct cores *cores, uint64_t limit_ps)
{
    if (UNLIKELY(cores->tallies.edge_ps <= cores->next_ps)) {
        tallies_pass_edge(cores);
        return;
    }
    limit_ps = min_u64(limit_ps, cores->tallies.edge_ps);
    struct recxl_worker *first = &cores->all[0];
    uint64_t second_ps = NEVER;
    for (unsigned i = 1; i < cores->count; i++) {
        struct recxl_worker *core = &cores->all[i];
        second_ps = min_u64(second_ps, max_u64(due_ps(core), due_ps(first)));
        first = due_ps(core) < due_ps(first) ? core : first;
    }
    cores->running = first;
    cores->have_moved = true;
    cores->limit_ps = second_ps == NEVER
                          ? limit_ps
                          : min_u64(limit_ps, second_ps + cores->config->core.quantum_ps);
    /* With a quantum of 0 the limit can be now, and the core still has its turn. */
    cores->port->now_ps = due_ps(first);
    if (first->buffer.due_ps <= first->run_ps) {
        store_buffer_drain(first);
        drain_until(first, &first->run_ps);
        if (first->run_ps >= cores->limit_ps) {
            return;
        }
    }
    cores->port->now_ps = first->run_ps;
    first->now_ps = first->run_ps;
    first->run_ps = NEVER;
    run_worker(cores, first);
}

void cores_postpone(struct cores *cores)
{
    cores->have_moved = true;
    for (unsigned i = 0; i < cores->count; i++) {
        struct recxl_worker *core = &cores->all[i];
        core->run_ps = max_u64(core->run_ps, cores->port->now_ps);
        core->buffer.due_ps = max_u64(core->buffer.due_ps, cores->port->now_ps);
    }
}

void cores_pause(struct cores *cores)
{
    cores->paused = cores->have_moved = true;
}

void cores_halt(struct cores *cores)
{
    tallies_finish(cores);
    cores->halted = cores->have_moved = true;
}

void cores_resume(struct cores *cores)
{
    cores->paused = false;
    for (unsigned i = 0; i < cores->count; i++) {
        struct recxl_worker *core = &cores->all[i];
        if (config_replicates(cores->config)) {
            store_buffer_resend(core);
        }
        /* What it waits for may have died. */
        core->recovered = true;
        if (core->waits == WAITS_FOR_CHANGE) {
            core_wake(core, cores->port->now_ps);
        }
    }
    cores_postpone(cores);
}

void cores_wake_watchers(struct cores *cores, struct cache_line *line)
{
    FOR_EACH_BIT (index, line->watchers) {
        struct recxl_worker *core = &cores->all[index];
        core->watched = NULL;
        if (core->waits == WAITS_FOR_CHANGE) {
            core_wake(core, cores->port->now_ps);
        }
    }
    if (cores->hosting != NULL && line->watchers != 0) {
        cores->hosting->changed(cores->hosting_state, line->number);
    }
    line->watchers = 0;
}

static void explain_store(const struct recxl_worker *core, struct buffer *text)
{
    const struct store *oldest = store_buffer_head(&core->buffer);
    if (oldest->line == NULL) {
        buffer_printf(text, oldest->kind == ENTRY_STORE ? "its store buffer" : "its flushes");
        return;
    }
    buffer_printf(text, "its store to 0x%" PRIx64 " (state %s)", line_address(oldest->line->number),
                  line_state_name(oldest->line->state));
    if (oldest->acks_due != 0) {
        buffer_printf(text, ", which lacks the REPL_ACK of %s",
                      node_name(lowest_bit(oldest->acks_due)).text);
    }
}

static void explain(const struct recxl_worker *core, struct buffer *text)
{
    if (core->cores->paused) {
        buffer_printf(text, "the end of the recovery");
    } else if (core->waits == WAITS_FOR_LOAD) {
        buffer_printf(text, "a load of 0x%" PRIx64, core->load.address);
    } else if (store_buffer_count(&core->buffer) > 0) {
        explain_store(core, text);
    } else if (core->waits == WAITS_FOR_CHANGE) {
        buffer_printf(text, "%s at 0x%" PRIx64, core->watched_what, core->load.address);
    } else {
        buffer_printf(text, "nothing");
    }
}

void cores_explain(struct cores *cores)
{
    if (cores->hosting != NULL) {
        cores->hosting->explain(cores->hosting_state);
    }
    for (unsigned i = 0; i < cores->count; i++) {
        const struct recxl_worker *core = &cores->all[i];
        if (core->coroutine != NULL && core->waits != WAITS_FOR_WORK) {
            struct buffer text = {0};
            explain(core, &text);
            port_note_text(cores->port, NOTE_WAITING, "%s core %u (thread %u) waits for %s",
                           node_name(cores->port->id).text, i, core->thread, buffer_text(&text));
            buffer_free(&text);
        }
    }
}
