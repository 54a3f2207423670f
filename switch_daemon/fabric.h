/*
 * The links and the crossbar. A message queues for its sender's port, crosses in half a round trip
 * plus its time on the wire and its jitter, and queues for its receiver's port.
 */
#pragma once

#include "libnode/config/config.h"
#include "libnode/event_queue.h"
#include "libnode/rng.h"

struct flight {
    struct msg msg;
    uint32_t wire_ps;
    uint32_t dst_life; /* while free, the next free flight + 1 */
};

struct fabric_port {
    struct event_queue leaving;  /* by departure */
    struct event_queue arriving; /* by arrival, before the queue for this port */
    uint64_t up_free_ps;
    uint64_t down_free_ps;
    uint32_t sequence;
    uint32_t life;    /* messages for another life are dropped */
    size_t in_flight; /* from this port */
    struct rng rng;
};

struct fabric {
    uint64_t latency_ps;
    uint64_t jitter_ps;
    double late_share;
    uint64_t late_delay_ps;
    uint32_t wire_ps[LINE_WORDS + 3]; /* by size, in words */
    struct fabric_port ports[NODE_IDS];
    struct flight *flights;
    size_t flight_count;
    size_t flight_capacity;
    uint32_t free_flight;
    size_t in_flight;
};

#define MAX_IN_FLIGHT ((size_t)1 << EVENT_ITEM_BITS)

void fabric_init(struct fabric *fabric, const struct config *config);
void fabric_free(struct fabric *fabric);

/* Takes a message that leaves at msg->time_ps, and returns its modelled size. */
unsigned fabric_send(struct fabric *fabric, const struct msg *msg);
/* Moves what leaves the port before `before_ps` to its receivers. No earlier message may follow. */
void fabric_depart(struct fabric *fabric, unsigned id, uint64_t before_ps);
/* Takes the port's next message, at the time that fabric_next_arrival_ps gives. */
void fabric_arrive(struct fabric *fabric, unsigned id, struct msg *msg, uint64_t *sent_ps);
/* Drops all that is on its way to the port. What is on its way from it still arrives. */
void fabric_reset_port(struct fabric *fabric, unsigned id);

static inline uint64_t fabric_next_departure_ps(const struct fabric *fabric, unsigned id)
{
    return event_queue_next_ps(&fabric->ports[id].leaving);
}

static inline uint64_t fabric_next_arrival_ps(const struct fabric *fabric, unsigned id)
{
    const struct fabric_port *port = &fabric->ports[id];
    return max_u64(event_queue_next_ps(&port->arriving), port->down_free_ps);
}
