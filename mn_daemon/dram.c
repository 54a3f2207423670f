#include "mn_daemon/dram.h"

/* Counts the bytes, and returns how long they occupy the DRAM. */
static uint64_t transfer_ps(struct dram *dram, uint64_t bytes)
{
    dram->port->counters[COUNTER_DRAM_BYTES] += bytes;
    if (dram->bytes_per_s == 0) {
        return 0;
    }
    uint64_t scaled = bytes * PS_PER_S + dram->remainder;
    dram->remainder = scaled % dram->bytes_per_s;
    return scaled / dram->bytes_per_s;
}

/* Gives the idle time since the queue ran empty to the deferred work. */
static void advance(struct dram *dram)
{
    uint64_t now_ps = dram->port->now_ps;
    if (now_ps > dram->free_ps) {
        dram->deferred_ps -= min_u64(dram->deferred_ps, now_ps - dram->free_ps);
        dram->free_ps = now_ps;
    }
}

/* Without a limit there is no queue, even if the wall clock dates a message before the last. */
uint64_t dram_backlog_ps(struct dram *dram)
{
    advance(dram);
    return dram->bytes_per_s == 0 ? 0 : dram->free_ps - dram->port->now_ps;
}

void dram_enqueue(struct dram *dram, uint64_t bytes)
{
    advance(dram);
    dram->free_ps += transfer_ps(dram, bytes);
}

uint64_t dram_serve(struct dram *dram, uint64_t bytes, uint64_t latency_ps)
{
    uint64_t wait_ps = dram_backlog_ps(dram);
    uint64_t busy_ps = transfer_ps(dram, bytes);
    dram->free_ps += busy_ps;
    dram->port->counters[COUNTER_DRAM_REQUESTS]++;
    dram->port->counters[COUNTER_DRAM_WAIT_PS] += wait_ps;
    return wait_ps + max_u64(latency_ps, busy_ps);
}

void dram_defer(struct dram *dram, uint64_t bytes)
{
    advance(dram);
    dram->deferred_ps += transfer_ps(dram, bytes);
}

void dram_enqueue_deferred(struct dram *dram)
{
    advance(dram);
    dram->free_ps += dram->deferred_ps;
    dram->deferred_ps = 0;
}
