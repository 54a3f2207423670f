#include "switch_daemon/fabric.h"

#include <stdlib.h>

void fabric_init(struct fabric *fabric, const struct config *config)
{
    *fabric = (struct fabric){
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
    free(fabric->flights);
}

static uint32_t new_flight(struct fabric *fabric)
{
    if (fabric->free_flight != 0) {
        uint32_t index = fabric->free_flight - 1;
        fabric->free_flight = fabric->flights[index].dst_life;
        return index;
    }
    fabric->flights = mem_grow(fabric->flights, &fabric->flight_capacity, fabric->flight_count + 1,
                               sizeof *fabric->flights);
    return (uint32_t)fabric->flight_count++;
}

static void end_flight(struct fabric *fabric, uint32_t index)
{
    struct flight *flight = &fabric->flights[index];
    fabric->ports[flight->msg.src].in_flight--;
    fabric->in_flight--;
    flight->dst_life = fabric->free_flight;
    fabric->free_flight = index + 1;
}

unsigned fabric_send(struct fabric *fabric, const struct msg *msg)
{
    struct fabric_port *port = &fabric->ports[msg->src];
    unsigned bytes = msg_model_bytes(msg);
    uint32_t index = new_flight(fabric);
    struct flight *flight = &fabric->flights[index];
    flight->msg = *msg;
    flight->wire_ps = fabric->wire_ps[bytes / WORD_BYTES];
    flight->dst_life = fabric->ports[msg->dst].life;
    port->in_flight++;
    fabric->in_flight++;
    event_queue_push(&port->leaving, event_make(msg->time_ps, msg->src, port->sequence++, index));
    return bytes;
}

void fabric_depart(struct fabric *fabric, unsigned id, uint64_t before_ps)
{
    struct fabric_port *port = &fabric->ports[id];
    while (event_queue_next_ps(&port->leaving) < before_ps) {
        struct event event = event_queue_pop(&port->leaving);
        const struct flight *flight = &fabric->flights[event_item(event)];
        struct fabric_port *receiver = &fabric->ports[flight->msg.dst];
        port->up_free_ps = max_u64(event.time_ps, port->up_free_ps) + flight->wire_ps;
        event.time_ps = port->up_free_ps + fabric->latency_ps;
        if (fabric->jitter_ps != 0) {
            event.time_ps += rng_below(&port->rng, fabric->jitter_ps + 1);
        }
        if (fabric->late_share != 0 && rng_unit(&port->rng) < fabric->late_share) {
            event.time_ps += rng_below(&port->rng, fabric->late_delay_ps + 1);
        }
        if (flight->dst_life == receiver->life) {
            event_queue_push(&receiver->arriving, event);
        } else {
            end_flight(fabric, event_item(event));
        }
    }
}

void fabric_arrive(struct fabric *fabric, unsigned id, struct msg *msg, uint64_t *sent_ps)
{
    struct fabric_port *port = &fabric->ports[id];
    uint64_t arrival_ps = fabric_next_arrival_ps(fabric, id);
    uint32_t index = event_item(event_queue_pop(&port->arriving));
    const struct flight *flight = &fabric->flights[index];
    *msg = flight->msg;
    *sent_ps = msg->time_ps;
    msg->time_ps = arrival_ps;
    port->down_free_ps = arrival_ps + flight->wire_ps;
    end_flight(fabric, index);
}

void fabric_reset_port(struct fabric *fabric, unsigned id)
{
    struct fabric_port *port = &fabric->ports[id];
    port->life += SAFEGUARD(NEW_LIFE);
    while (port->arriving.count > 0) {
        end_flight(fabric, event_item(event_queue_pop(&port->arriving)));
    }
}
