/* A node's side of its link: its clock, what it sends, what it counts and what it journals. */
#pragma once

#include "libnode/config/config.h"
#include "libnode/frame.h"
#include "libnode/journal.h"
#include "libnode/msg_fifo.h"

struct port {
    uint8_t id;
    uint64_t now_ps; /* of the event in hand */
    uint64_t horizon_ps;
    struct frame *up;
    struct journal *journal; /* NULL if the run is unchecked */
    uint64_t counters[COUNTERS];

    struct msg_fifo bulk;
    uint64_t bulk_gap_ps;
    uint64_t bulk_free_ps; /* when the bulk queue will be empty */
};

void port_init(struct port *port, const struct config *config, unsigned id,
               struct journal *journal);
void port_free(struct port *port);

/* These two enclose a step. `next_ps` is the node's next event. */
void port_open(struct port *port, const struct frame *down, struct frame *up);
void port_close(struct port *port, uint64_t next_ps);

static inline struct msg *msg_start(struct msg *msg, const struct port *port, enum msg_type type,
                                    unsigned dst, uint64_t time_ps)
{
    memset(msg, 0, offsetof(struct msg, data));
    msg->time_ps = time_ps;
    msg->opcode = (uint8_t)type;
    msg->src = port->id;
    msg->dst = (uint8_t)dst;
    return msg;
}

/* Puts a message in this step's frame, to leave after `delay_ps`. The caller fills it in. */
static inline struct msg *port_send(struct port *port, enum msg_type type, unsigned dst,
                                    uint64_t delay_ps)
{
    return msg_start(frame_add_msg(port->up), port, type, dst, port->now_ps + delay_ps);
}

/*
 * For bursts, such as a dump. The message waits its turn in a paced queue, which takes at most half
 * of the link and keeps frames small. It may miss this step's frame, and so die with the node.
 */
struct msg *port_send_bulk(struct port *port, enum msg_type type, unsigned dst);

void port_note(struct port *port, struct note note);
void port_note_text(struct port *port, enum note_kind kind, const char *format, ...) PRINTF_LIKE(3);
/* A message that the protocol has no place for. Ends the run with a report, and never the node. */
void port_reject(struct port *port, const struct msg *msg, const char *why);

static inline void port_journal(struct port *port, struct journal_record record,
                                const uint8_t *data)
{
    if (port->journal != NULL) {
        record.time_ps = port->now_ps;
        journal_append(port->journal, record, data);
    }
}

static inline void port_raise(struct port *port, enum counter peak, uint64_t value)
{
    port->counters[peak] = max_u64(port->counters[peak], value);
}
