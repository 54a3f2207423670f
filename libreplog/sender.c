#include "libreplog/sender.h"

void sender_init(struct sender *sender, struct port *port, const struct placement *placement)
{
    *sender = (struct sender){.port = port, .placement = *placement};
}

static struct msg *send(struct sender *sender, enum msg_type type, unsigned unit)
{
    struct msg *msg = port_send(sender->port, type, unit, 0);
    msg->epoch = sender->placement.epoch;
    return msg;
}

static struct msg *send_stamped(struct sender *sender, enum msg_type type, unsigned unit)
{
    struct msg *msg = send(sender, type, unit);
    msg->timestamp = sender->stamps[unit]++;
    return msg;
}

uint64_t sender_repl(struct sender *sender, unsigned core, uint32_t store_index, uint32_t line,
                     uint64_t mask, const uint8_t *data)
{
    uint64_t group = placement_group(&sender->placement, line);
    FOR_EACH_BIT (unit, group) {
        struct msg *repl = send(sender, MSG_REPL, unit);
        repl->core = (uint8_t)core;
        repl->seq = sender->repls[core][unit]++;
        repl->store_index = store_index;
        repl->line = line;
        repl->byte_mask = mask;
        memcpy(repl->data, data, LINE_BYTES);
    }
    return group;
}

void sender_val(struct sender *sender, unsigned core, uint32_t line, uint64_t version)
{
    FOR_EACH_BIT (unit, placement_group(&sender->placement, line)) {
        struct msg *val = send_stamped(sender, MSG_VAL, unit);
        val->core = (uint8_t)core;
        val->seq = sender->vals[core][unit]++;
        val->line = line;
        val->version = version;
    }
}

void sender_mark(struct sender *sender)
{
    FOR_EACH_BIT (unit, sender->placement.members) {
        send_stamped(sender, MSG_DUMP_MARK, unit);
    }
}

void sender_flush(struct sender *sender, uint32_t recovery_epoch, uint64_t members)
{
    FOR_EACH_BIT (unit, members) {
        send_stamped(sender, MSG_LOG_FLUSH, unit)->recovery_epoch = recovery_epoch;
    }
}
