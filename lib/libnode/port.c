#include "libnode/port.h"

#include <inttypes.h>

#define MIN_BULK_GAP_PS (2 * PS_PER_NS)

void port_init(struct port *port, const struct config *config, unsigned id, struct journal *journal)
{
    struct msg full = {.opcode = MSG_MEM_WR};
    uint64_t on_link_ps = msg_model_bytes(&full) * PS_PER_S / config->fabric.bandwidth_bytes_per_s;
    *port = (struct port){
        .id = (uint8_t)id,
        .journal = journal,
        .bulk_gap_ps = max_u64(2 * on_link_ps, MIN_BULK_GAP_PS),
    };
}

void port_free(struct port *port)
{
    msg_fifo_free(&port->bulk);
}

void port_open(struct port *port, const struct frame *down, struct frame *up)
{
    port->now_ps = down->start_ps;
    port->horizon_ps = down->horizon_ps;
    port->up = up;
}

void port_close(struct port *port, uint64_t next_ps)
{
    const struct msg *waiting = msg_fifo_peek(&port->bulk);
    while (waiting != NULL && waiting->time_ps < port->horizon_ps) {
        msg_fifo_pop(&port->bulk, frame_add_msg(port->up));
        waiting = msg_fifo_peek(&port->bulk);
    }
    port->up->horizon_ps = port->horizon_ps;
    port->up->next_ps = waiting != NULL ? min_u64(next_ps, waiting->time_ps) : next_ps;
    if (port->journal != NULL) {
        port->counters[COUNTER_JOURNAL_RECORDS] = port->journal->records;
    }
    memcpy(port->up->counters, port->counters, sizeof port->counters);
}

struct msg *port_send_bulk(struct port *port, enum msg_type type, unsigned dst)
{
    uint64_t leave_ps = max_u64(port->bulk_free_ps, port->now_ps);
    port->bulk_free_ps = leave_ps + port->bulk_gap_ps;
    return msg_start(msg_fifo_push(&port->bulk), port, type, dst, leave_ps);
}

void port_note(struct port *port, struct note note)
{
    notes_add(&port->up->notes, note);
}

void port_note_text(struct port *port, enum note_kind kind, const char *format, ...)
{
    struct buffer text = {0};
    va_list args;
    va_start(args, format);
    buffer_vprintf(&text, format, args);
    va_end(args);
    port_note(port, (struct note){.kind = kind, .bytes = text.bytes, .size = text.size});
    buffer_free(&text);
}

void port_reject(struct port *port, const struct msg *msg, const char *why)
{
    port_note_text(port, NOTE_FAULT,
                   "protocol error: %s got %s from %s (address 0x%" PRIx64 ", epoch %" PRIu32
                   "): %s",
                   node_name(port->id).text, msg_name(msg->opcode), node_name(msg->src).text,
                   line_address(msg->line), msg->epoch, why);
}
