#include "switch_daemon/fabric/fabric.h"

#include <stdlib.h>

enum {
    FEW_CROSSING = 64, /* so few reach each receiver that its queue can order them itself */
};

void fabric_init(struct fabric *fabric, const struct config *config)
{
    *fabric = (struct fabric){
        .next_departure_ps = NEVER,
        .latency_ps = config->fabric.rtt_ps / 2,
        .jitter_ps = config->fabric.jitter_ps,
        .late_share = config->fabric.late_share,
        .late_delay_ps = config->fabric.late_delay_ps,
    };
    for (unsigned words = 0; words < COUNT_OF(fabric->wire_ps); words++) {
        fabric->wire_ps[words] =
            (uint32_t)(PS_PER_S * words * WORD_BYTES / config->fabric.bandwidth_bytes_per_s);
    }
    for (unsigned id = 0; id < NODE_IDS; id++) {
        fabric->ports[id].rng = rng_seeded(config->run.seed, mix64(id + 1));
    }
}

void fabric_free(struct fabric *fabric)
{
    for (unsigned id = 0; id < NODE_IDS; id++) {
        event_queue_free(&fabric->ports[id].leaving);
        event_queue_free(&fabric->ports[id].arriving);
    }
    free(fabric->slots);
    free(fabric->crossing.events);
    free(fabric->crossing.sorted);
    free(fabric->crossing.buckets);
}

/* `crossing` grows with the slots, so leave_port need not check for room. */
void fabric_add_slots(struct fabric *fabric)
{
    size_t old_capacity = fabric->slot_capacity;
    struct crossing *crossing = &fabric->crossing;
    fabric->slots =
        mem_grow(fabric->slots, &fabric->slot_capacity, old_capacity + 1, sizeof *fabric->slots);
    crossing->events = mem_grow(crossing->events, &crossing->capacity, fabric->slot_capacity,
                                sizeof *crossing->events);
    for (size_t index = fabric->slot_capacity; index-- > old_capacity;) {
        fabric->slots[index].dst_generation = fabric->free_slot;
        fabric->free_slot = (uint32_t)index + 1;
    }
}

static uint64_t draw_delay_ps(const struct fabric *fabric, struct rng *rng)
{
    uint64_t delay_ps = fabric->jitter_ps != 0 ? rng_below(rng, fabric->jitter_ps + 1) : 0;
    if (fabric->late_share != 0 && rng_unit(rng) < fabric->late_share) {
        delay_ps += rng_below(rng, fabric->late_delay_ps + 1);
    }
    return delay_ps;
}

/* A port sends one message at a time, so each waits until the one before it is off the wire. */
static inline void leave_port(struct fabric *fabric, struct fabric_port *port, uint64_t before_ps)
{
    bool draws = fabric->jitter_ps != 0 || fabric->late_share != 0;
    struct event *crossing = fabric->crossing.events;
    size_t count = fabric->crossing.count;
    uint64_t free_ps = port->up_free_ps;
    while (event_queue_next_ps(&port->leaving) < before_ps) {
        struct event event = event_queue_pop(&port->leaving);
        free_ps = max_u64(event.time_ps, free_ps) + fabric->slots[event_item(event)].wire_ps;
        event.time_ps =
            free_ps + fabric->latency_ps + (draws ? draw_delay_ps(fabric, &port->rng) : 0);
        crossing[count++] = event;
    }
    port->up_free_ps = free_ps;
    fabric->crossing.count = count;
}

/*
 * A counting sort on the top bits of the time. The receivers' queues give the exact order, so this
 * changes no result; it only spares them work.
 */
static const struct event *sort_roughly(struct crossing *crossing)
{
    const struct event *events = crossing->events;
    size_t count = crossing->count;
    uint64_t earliest_ps = NEVER;
    uint64_t latest_ps = 0;
    for (size_t i = 0; i < count; i++) {
        earliest_ps = min_u64(earliest_ps, events[i].time_ps);
        latest_ps = max_u64(latest_ps, events[i].time_ps);
    }
    unsigned shift = 0;
    while ((latest_ps - earliest_ps) >> shift >= count) {
        shift++;
    }
    crossing->sorted =
        mem_grow(crossing->sorted, &crossing->sorted_capacity, count, sizeof *events);
    crossing->buckets = mem_grow(crossing->buckets, &crossing->bucket_capacity, count + 1,
                                 sizeof *crossing->buckets);
    uint32_t *starts = memset(crossing->buckets, 0, (count + 1) * sizeof *starts);
    for (size_t i = 0; i < count; i++) {
        starts[((events[i].time_ps - earliest_ps) >> shift) + 1]++;
    }
    for (size_t i = 1; i <= (latest_ps - earliest_ps) >> shift; i++) {
        starts[i] += starts[i - 1];
    }
    for (size_t i = 0; i < count; i++) {
        crossing->sorted[starts[(events[i].time_ps - earliest_ps) >> shift]++] = events[i];
    }
    return crossing->sorted;
}

static void reach_receivers(struct fabric *fabric)
{
    size_t count = fabric->crossing.count;
    const struct event *events =
        count > FEW_CROSSING ? sort_roughly(&fabric->crossing) : fabric->crossing.events;
    for (size_t i = 0; i < count; i++) {
        const struct fabric_slot *slot = &fabric->slots[event_item(events[i])];
        struct fabric_port *receiver = &fabric->ports[slot->msg.dst];
        /* The receiver has died or rejoined since the message was sent (rule 3). */
        if (UNLIKELY(slot->dst_generation != receiver->generation)) {
            fabric_free_slot(fabric, event_item(events[i]));
            continue;
        }
        node_set_add(&fabric->receivers, slot->msg.dst);
        event_queue_push(&receiver->arriving, events[i]);
    }
    fabric->crossing.count = 0;
}

void fabric_depart(struct fabric *fabric, unsigned id, uint64_t before_ps)
{
    leave_port(fabric, &fabric->ports[id], before_ps);
    reach_receivers(fabric);
}

void fabric_depart_all(struct fabric *fabric, uint64_t before_ps)
{
    struct node_set senders = fabric->senders;
    fabric->senders = (struct node_set){0};
    fabric->next_departure_ps = NEVER;
    for (unsigned id; node_set_take(&senders, &id);) {
        leave_port(fabric, &fabric->ports[id], before_ps);
        if (!event_queue_is_empty(&fabric->ports[id].leaving)) {
            fabric_note_sender(fabric, id);
        }
    }
    reach_receivers(fabric);
}

uint64_t fabric_first_arrival_ps(const struct fabric *fabric)
{
    uint64_t first_ps = NEVER;
    struct node_set receivers = fabric->receivers;
    for (unsigned id; node_set_take(&receivers, &id);) {
        first_ps = min_u64(first_ps, fabric_next_arrival_ps(fabric, id));
    }
    return first_ps;
}

void fabric_reset_port(struct fabric *fabric, unsigned id)
{
    struct fabric_port *port = &fabric->ports[id];
    port->generation += SAFEGUARD(NEW_LIFE);
    while (!event_queue_is_empty(&port->arriving)) {
        fabric_free_slot(fabric, event_item(event_queue_pop(&port->arriving)));
    }
}
