#include "cn_daemon/core/hosting.h"

#include "cn_daemon/core/core.h"
#include "cn_daemon/core/setup.h"
#include "cn_daemon/core/window.h"

unsigned host_id(const struct threads *threads)
{
    return threads->port->id;
}

uint8_t *host_written_pages(struct threads *threads)
{
    struct cores *cores = threads->cores;
    if (cores->written_pages == NULL) {
        cores->written_pages = mem_alloc(MAX_LINES / LINES_PER_PAGE, 1);
    }
    return cores->written_pages;
}

unsigned host_generation(const struct threads *threads)
{
    return threads->generation;
}

uint64_t host_slot_ps(const struct threads *threads)
{
    return threads->cores->slot_ps;
}

uint64_t host_now_ps(const struct threads *threads)
{
    return threads->port->now_ps;
}

const struct view *host_view(const struct threads *threads)
{
    return &threads->view;
}

bool host_is_stopped(const struct threads *threads)
{
    return threads->stopped;
}

void host_note(struct threads *threads, struct note note)
{
    port_note(threads->port, note);
}

void host_pause_setup(struct recxl_setup *setup)
{
    coroutine_yield(setup->coroutine);
}

unsigned host_core(const struct recxl_worker *worker)
{
    return worker->index;
}

void host_watch(struct recxl_worker *worker, recxl_addr address)
{
    line_table_get(&worker->cores->agent->lines, line_of(address))->watchers |= bit(worker->index);
}

void host_idle(struct recxl_worker *worker, uint64_t until_ps)
{
    worker->run_ps = max_u64(until_ps, worker->now_ps);
    core_block(worker, WAITS_FOR_WORK);
    worker->waits = WAITS_FOR_NOTHING;
}

void host_rouse(struct recxl_worker *worker)
{
    if (worker->waits == WAITS_FOR_WORK) {
        core_wake(worker, worker->port->now_ps);
    }
}

/* Returns the instructions that are left. */
__attribute__((noinline)) static uint64_t
queue_private_stores(struct recxl_worker *worker, uint64_t instructions, uint64_t stores)
{
    uint64_t between = instructions > stores ? instructions / stores - 1 : 0;
    for (; stores > 0 && instructions > between && worker->buffer.shared > 0; stores--) {
        recxl_compute(worker, between);
        recxl_private_store(worker);
        instructions -= between + 1;
        worker->window.position += between + 1;
    }
    return instructions;
}

/* A private store matters only behind a shared one; otherwise it leaves as fast as it comes. */
void host_run_private(struct recxl_worker *worker, uint64_t instructions, uint64_t stores)
{
    if (stores > 0 && worker->buffer.shared > 0) {
        instructions = queue_private_stores(worker, instructions, stores);
    }
    worker->account.counts[CORE_INSTRUCTIONS] += instructions;
    window_dispatch(worker, instructions);
}
