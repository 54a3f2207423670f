#include "cn_daemon/core/core.h"

#include "cn_daemon/core/hits.h"
#include "cn_daemon/state.h"

void core_init(struct recxl_worker *core, struct cn *cn, unsigned index)
{
    *core = (struct recxl_worker){.cn = cn,
                                  .index = index,
                                  .shortcuts = cn->caches.shortcuts[index],
                                  .l1 = &cn->caches.l1[index],
                                  .run_ps = NEVER};
    store_buffer_init(&core->buffer, (unsigned)cn->config->core.store_buffer);
}

void core_free(struct recxl_worker *core)
{
    coroutine_destroy(core->coroutine);
    store_buffer_free(&core->buffer);
}

void core_start(struct recxl_worker *core, unsigned thread, void (*entry)(void *))
{
    ASSERT(core->coroutine == NULL);
    core->thread = thread;
    core->coroutine = coroutine_create(entry, core);
    core->now_ps = core->run_ps = core->cn->port.now_ps;
}

/* The core's own store buffer is drained here, in time order, without leaving the worker. */
static inline void drain_until(struct recxl_worker *core, const uint64_t *until_ps)
{
    struct cn *cn = core->cn;
    while (core->buffer.due_ps <= *until_ps && core->buffer.due_ps < cn->limit_ps) {
        cn->port.now_ps = core->buffer.due_ps;
        store_buffer_drain(core);
    }
}

/* A commit may end the wait, and so bring run_ps forward. */
static inline bool wakes_within_limit(struct recxl_worker *core)
{
    drain_until(core, &core->run_ps);
    if (core->run_ps >= core->cn->limit_ps) {
        return false;
    }
    core->cn->port.now_ps = core->now_ps = core->run_ps;
    core->run_ps = NEVER;
    return true;
}

void core_block(struct recxl_worker *core, enum core_wait reason)
{
    static const enum counter STALLS[] = {
        [WAITS_FOR_LOAD] = COUNTER_STALL_LOAD_PS,   [WAITS_FOR_ROOM] = COUNTER_STALL_STORE_PS,
        [WAITS_FOR_FENCE] = COUNTER_STALL_FENCE_PS, [WAITS_FOR_CHANGE] = COUNTER_STALL_WAIT_PS,
        [WAITS_FOR_WORK] = COUNTER_STALL_WAIT_PS,   [WAITS_FOR_EVER] = COUNTER_STALL_WAIT_PS,
    };
    uint64_t since_ps = core->now_ps;
    core->waits = reason;
    if (!wakes_within_limit(core)) {
        coroutine_yield(core->coroutine);
    }
    core->cn->port.counters[STALLS[reason]] += core->now_ps - since_ps;
}

void core_catch_up(struct recxl_worker *core)
{
    hits_commit(core);
    drain_until(core, &core->now_ps);
    if (core->now_ps >= core->cn->limit_ps) {
        core->run_ps = core->now_ps;
        coroutine_yield(core->coroutine);
    }
}

void core_wake(struct recxl_worker *core, uint64_t time_ps)
{
    core->waits = WAITS_FOR_NOTHING;
    core->run_ps = max_u64(time_ps, core->now_ps);
    cores_note_due(core, core->run_ps);
}

static uint64_t due_ps(const struct recxl_worker *core)
{
    return min_u64(core->run_ps, core->buffer.due_ps);
}

uint64_t cores_next_ps(const struct cn *cn)
{
    uint64_t next_ps = NEVER;
    bool stands_still = (cn->recovery.paused && SAFEGUARD(PAUSE)) || cn->halted;
    for (unsigned i = 0; i < cn->core_count && !stands_still; i++) {
        next_ps = min_u64(next_ps, due_ps(&cn->cores[i]));
    }
    return next_ps;
}

static void resume(struct cn *cn, struct recxl_worker *core)
{
    if (cn->hosting != NULL) {
        cn->hosting->switching(cn->workload_state, core->index, true);
    }
    bool goes_on = coroutine_resume(core->coroutine);
    if (cn->hosting != NULL) {
        cn->hosting->switching(cn->workload_state, core->index, false);
    }
    if (!goes_on) {
        coroutine_destroy(core->coroutine);
        core->coroutine = NULL;
    }
}

void cores_run_next(struct cn *cn, uint64_t limit_ps)
{
    struct recxl_worker *first = &cn->cores[0];
    uint64_t second_ps = NEVER;
    for (unsigned i = 1; i < cn->core_count; i++) {
        struct recxl_worker *core = &cn->cores[i];
        second_ps = min_u64(second_ps, max_u64(due_ps(core), due_ps(first)));
        first = due_ps(core) < due_ps(first) ? core : first;
    }
    cn->running = first;
    cn->cores_have_moved = true;
    cn->limit_ps =
        second_ps == NEVER ? limit_ps : min_u64(limit_ps, second_ps + cn->config->core.quantum_ps);
    /* With a quantum of 0 the limit can be now, and the core still has its turn. */
    cn->port.now_ps = due_ps(first);
    if (first->buffer.due_ps <= first->run_ps) {
        store_buffer_drain(first);
        drain_until(first, &first->run_ps);
        if (first->run_ps >= cn->limit_ps) {
            return;
        }
    }
    cn->port.now_ps = first->run_ps;
    first->now_ps = first->run_ps;
    first->run_ps = NEVER;
    resume(cn, first);
}

void cores_postpone(struct cn *cn)
{
    cn->cores_have_moved = true;
    for (unsigned i = 0; i < cn->core_count; i++) {
        struct recxl_worker *core = &cn->cores[i];
        core->run_ps = max_u64(core->run_ps, cn->port.now_ps);
        core->buffer.due_ps = max_u64(core->buffer.due_ps, cn->port.now_ps);
    }
}

void cores_wake_watchers(struct cn *cn, struct copy *copy)
{
    FOR_EACH_BIT (index, copy->watchers) {
        struct recxl_worker *core = &cn->cores[index];
        core->watched = NULL;
        if (core->waits == WAITS_FOR_CHANGE) {
            core_wake(core, cn->port.now_ps);
        }
    }
    if (cn->hosting != NULL && copy->watchers != 0) {
        cn->hosting->changed(cn->workload_state, copy->line);
    }
    copy->watchers = 0;
}

static void explain_store(const struct recxl_worker *core, struct buffer *text)
{
    const struct store *oldest = store_buffer_head(&core->buffer);
    if (oldest->copy == NULL) {
        buffer_printf(text, "its store buffer");
        return;
    }
    buffer_printf(text, "its store to 0x%" PRIx64 " (state %s)", line_address(oldest->copy->line),
                  line_state_name(oldest->copy->state));
    if (oldest->acks_due != 0) {
        buffer_printf(text, ", which lacks the REPL_ACK of %s",
                      node_name(lowest_bit(oldest->acks_due)).text);
    }
}

static void explain(const struct recxl_worker *core, struct buffer *text)
{
    if (core->cn->recovery.paused) {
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

void cores_explain(struct cn *cn)
{
    if (cn->hosting != NULL) {
        cn->hosting->explain(cn->workload_state);
    }
    for (unsigned i = 0; i < cn->core_count; i++) {
        const struct recxl_worker *core = &cn->cores[i];
        if (core->coroutine != NULL && core->waits != WAITS_FOR_WORK) {
            struct buffer text = {0};
            explain(core, &text);
            port_note_text(&cn->port, NOTE_WAITING, "%s core %u (thread %u) waits for %s",
                           node_name(cn->port.id).text, i, core->thread, buffer_text(&text));
            buffer_free(&text);
        }
    }
}
