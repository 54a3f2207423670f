/*
 * The model of the CXL fabric: its links and the switch's crossbar. Latency and bandwidth default
 * to the paper's (section VI). Jitter reorders messages, which is what the paper's logical
 * timestamps are for (section IV-C).
 *
 * A message queues for its sender's port, crosses in half a round trip plus its time on the wire
 * and its jitter, and queues for its receiver's port.
 *
 * 1. Each port draws its jitter from a generator of its own, and simultaneous messages are ordered
 *    by sender and sequence. So the timing does not depend on the order in which the host runs
 *    nodes.
 * 2. A message that the switch has accepted arrives even if its sender dies. Recovery relies on
 *    that to find all the VALs of a commit.
 * 3. A message is for one generation of its receiver, and is dropped if that one dies. A CN that
 *    rejoins is empty, and could not make sense of it.
 */
#pragma once

#include "libnode/config/config.h"
#include "libnode/event_queue.h"
#include "libnode/rng.h"

/* Holds one message while it is on the fabric. The queues have only the slot's index. */
struct fabric_slot {
    struct msg msg;
    uint32_t wire_ps;
    uint32_t dst_generation; /* while free, the next free slot + 1 */
};

struct fabric_port {
    struct event_queue leaving;  /* by departure */
    struct event_queue arriving; /* by arrival, before the queue for this port */
    uint64_t up_free_ps;
    uint64_t down_free_ps;
    uint32_t sequence;
    uint32_t generation; /* messages for another generation are dropped */
    size_t in_flight;    /* from this port */
    struct rng rng;
};

/* The messages of one call of fabric_depart, on their way into the order of arrival. */
struct crossing {
    struct event *events;
    size_t count;
    size_t capacity;
    struct event *sorted;
    size_t sorted_capacity;
    uint32_t *buckets;
    size_t bucket_capacity;
};

struct fabric {
    uint64_t latency_ps;
    uint64_t jitter_ps;
    double late_share;
    uint64_t late_delay_ps;
    uint32_t wire_ps[LINE_WORDS + 3]; /* by size, in words */
    struct fabric_port ports[NODE_IDS];
    struct fabric_slot *slots;
    size_t slot_capacity;
    uint32_t free_slot;
    size_t in_flight;

    uint64_t next_departure_ps; /* no port has an earlier one */
    struct node_set senders;    /* these two may also have ports whose queue is empty by now */
    struct node_set receivers;
    struct crossing crossing;
};

#define MAX_IN_FLIGHT ((size_t)1 << EVENT_ITEM_BITS)

void fabric_init(struct fabric *fabric, const struct config *config);
void fabric_free(struct fabric *fabric);

/* Makes sure that there is a free slot. */
void fabric_add_slots(struct fabric *fabric);
/* Moves what leaves the port before `before_ps` to its receivers. No earlier message may follow. */
void fabric_depart(struct fabric *fabric, unsigned id, uint64_t before_ps);
/* The same for every CN and MN. */
void fabric_depart_all(struct fabric *fabric, uint64_t before_ps);
/* The earliest of fabric_next_arrival_ps. */
uint64_t fabric_first_arrival_ps(const struct fabric *fabric);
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

/* Takes a message that leaves at msg->time_ps, and returns its modelled size. */
static inline unsigned fabric_send(struct fabric *fabric, const struct msg *msg)
{
    if (UNLIKELY(fabric->free_slot == 0)) {
        fabric_add_slots(fabric);
    }
    struct fabric_port *port = &fabric->ports[msg->src];
    unsigned bytes = msg_model_bytes(msg);
    uint32_t index = fabric->free_slot - 1;
    struct fabric_slot *slot = &fabric->slots[index];
    fabric->free_slot = slot->dst_generation;
    slot->msg = *msg;
    slot->wire_ps = fabric->wire_ps[bytes / WORD_BYTES];
    slot->dst_generation = fabric->ports[msg->dst].generation;
    port->in_flight++;
    fabric->in_flight++;
    event_queue_push(&port->leaving, event_make(msg->time_ps, msg->src, port->sequence++, index));
    return bytes;
}

/* After a CN's or MN's calls of fabric_send, so that fabric_depart_all finds them. */
static inline void fabric_note_sender(struct fabric *fabric, unsigned id)
{
    node_set_add(&fabric->senders, id);
    fabric->next_departure_ps =
        min_u64(fabric->next_departure_ps, fabric_next_departure_ps(fabric, id));
}

static inline void fabric_free_slot(struct fabric *fabric, uint32_t index)
{
    struct fabric_slot *slot = &fabric->slots[index];
    fabric->ports[slot->msg.src].in_flight--;
    fabric->in_flight--;
    slot->dst_generation = fabric->free_slot;
    fabric->free_slot = index + 1;
}

/* Takes the port's next message, at the time that fabric_next_arrival_ps gives. */
static inline void fabric_arrive(struct fabric *fabric, unsigned id, struct msg *msg,
                                 uint64_t *sent_ps)
{
    struct fabric_port *port = &fabric->ports[id];
    uint64_t arrival_ps = fabric_next_arrival_ps(fabric, id);
    uint32_t index = event_item(event_queue_pop(&port->arriving));
    const struct fabric_slot *slot = &fabric->slots[index];
    *msg = slot->msg;
    *sent_ps = slot->msg.time_ps;
    msg->time_ps = arrival_ps;
    port->down_free_ps = arrival_ps + slot->wire_ps;
    fabric_free_slot(fabric, index);
}
