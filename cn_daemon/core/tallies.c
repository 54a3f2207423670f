/*
 * 1. Tallies go out at times that depend on the model alone. So the last one from a CN that is
 *    killed without warning is the same on every engine, and in a replay.
 * 2. An edge of a region is an event like any other, which no core runs past. It comes at once on
 *    the CN whose thread marks it, and half a round trip later on the others. That is as soon as
 *    anything else that the thread does could reach them, and leaves the region's length the same.
 */
#include "cn_daemon/core/tallies.h"

#include "cn_daemon/core/account.h"
#include "cn_daemon/core/hosting.h"

#define PERIOD_PS (10 * PS_PER_US)

void tallies_start(struct cores *cores)
{
    uint64_t now_ps = cores->port->now_ps;
    cores->tallies.until_ps = now_ps;
    cores->tallies.due_ps = now_ps + PERIOD_PS;
    for (unsigned i = 0; i < cores->count; i++) {
        cores->all[i].account.charged_ps = max_u64(cores->all[i].account.charged_ps, now_ps);
    }
}

static void advance(struct cores *cores, uint64_t time_ps)
{
    struct tallies *tallies = &cores->tallies;
    struct tally *whole = &tallies->spans[TALLY_WHOLE];
    struct tally *open = &tallies->spans[TALLY_OPEN_REGION];
    uint64_t from_ps = tallies->until_ps;
    tallies->until_ps = max_u64(from_ps, time_ps);
    if (tallies->open_regions > 0) {
        tally_add(open, whole, cores->count, -1);
    }
    for (unsigned i = 0; i < cores->count; i++) {
        account_tally(&cores->all[i], whole->cores[i], from_ps, tallies->until_ps);
    }
    memcpy(whole->node, cores->port->counters, sizeof whole->node);
    if (tallies->open_regions > 0) {
        tally_add(open, whole, cores->count, 1);
    }
}

static void send_span(struct cores *cores, enum tally_span span)
{
    port_note(cores->port,
              (struct note){NOTE_TALLY, span, cores->tallies.until_ps, tally_bytes(cores->count),
                            (const uint8_t *)&cores->tallies.spans[span]});
}

void tallies_send(struct cores *cores, uint64_t time_ps)
{
    struct tallies *tallies = &cores->tallies;
    if (tallies->due_ps != NEVER) {
        advance(cores, time_ps);
        send_span(cores, TALLY_WHOLE);
        if (tallies->open_regions > 0) {
            send_span(cores, TALLY_OPEN_REGION);
        }
        tallies->due_ps = tallies->until_ps + PERIOD_PS;
    }
}

void tallies_refresh(struct cores *cores)
{
    if (UNLIKELY(cores->port->horizon_ps >= cores->tallies.due_ps)) {
        tallies_send(cores, cores->port->horizon_ps);
    }
}

/* No core does anything more that counts, so an edge that is still to come need not be awaited. */
void tallies_finish(struct cores *cores)
{
    while (cores->tallies.edge_count > 0) {
        tallies_pass_edge(cores);
    }
    tallies_send(cores, cores->port->now_ps);
    cores->tallies.due_ps = NEVER;
}

void tallies_expect_edge(struct cores *cores, enum region_edge edge, uint64_t time_ps)
{
    struct tallies *tallies = &cores->tallies;
    size_t at = tallies->edge_count++;
    tallies->edges = mem_grow(tallies->edges, &tallies->edge_capacity, tallies->edge_count,
                              sizeof *tallies->edges);
    for (; at > 0 && tallies->edges[at - 1].time_ps > time_ps; at--) {
        tallies->edges[at] = tallies->edges[at - 1];
    }
    tallies->edges[at] = (struct timed_edge){time_ps, edge};
    tallies->edge_ps = tallies->edges[0].time_ps;
    cores->have_moved = true;
}

static struct timed_edge take_edge(struct tallies *tallies)
{
    struct timed_edge first = tallies->edges[0];
    memmove(tallies->edges, tallies->edges + 1, --tallies->edge_count * sizeof first);
    tallies->edge_ps = tallies->edge_count > 0 ? tallies->edges[0].time_ps : NEVER;
    return first;
}

/* Where regions overlap, each moment counts once. */
void tallies_pass_edge(struct cores *cores)
{
    struct tallies *tallies = &cores->tallies;
    struct tally *open = &tallies->spans[TALLY_OPEN_REGION];
    struct timed_edge next = take_edge(tallies);
    cores->have_moved = true;
    if (tallies->due_ps == NEVER) {
        return;
    }
    advance(cores, next.time_ps);
    if (next.edge == REGION_BEGINS) {
        tallies->open_regions++;
    } else if (tallies->open_regions > 0) {
        tallies->open_regions--;
    }
    if (next.edge == REGION_ENDS) {
        tally_add(&tallies->spans[TALLY_REGIONS], open, cores->count, 1);
    }
    if (next.edge == REGION_ENDS || tallies->open_regions == 0) {
        memset(open, 0, tally_bytes(cores->count));
    }
    for (enum tally_span span = 0; span < TALLY_SPANS; span++) {
        send_span(cores, span);
    }
}

uint64_t host_mark_region(struct recxl_worker *worker, enum region_edge edge)
{
    recxl_compute(worker, 0);
    uint64_t time_ps = worker->now_ps;
    port_note(worker->port,
              (struct note){.kind = NOTE_REGION_EDGE, .node = edge, .value = time_ps});
    tallies_expect_edge(worker->cores, edge, time_ps);
    worker->cores->limit_ps = min_u64(worker->cores->limit_ps, time_ps);
    core_catch_up(worker);
    return time_ps;
}
