/*
 * Logging Units without the emulator. cn0 replicates three stores to a line and commits two of
 * them. Then each unit of the line's group is asked what it could rebuild, were cn0 to die.
 *
 *   cc rebuild.c $(pkg-config --cflags --libs replog) -o rebuild
 */
#include <inttypes.h>
#include <stdio.h>

#include "libreplog/unit.h"

enum {
    CNS = 4,
    CORE = 0,
    LINE = 7
};

static struct config config;
static struct {
    struct frame sent;
    struct port port;
    struct unit unit;
} cns[CNS];

/* The fabric. A REPL_ACK is for the writer's store buffer, and this one does not wait for it. */
static void deliver(unsigned from)
{
    for (size_t i = 0; i < cns[from].sent.msg_count; i++) {
        struct msg msg = cns[from].sent.msgs[i];
        if (msg.opcode != MSG_REPL_ACK) {
            unit_receive(&cns[msg.dst].unit, &msg);
        }
    }
    frame_clear(&cns[from].sent);
}

static void replicate(unsigned offset, const char *text)
{
    uint8_t data[LINE_BYTES] = {0};
    uint64_t mask = 0;
    for (unsigned i = 0; text[i] != '\0'; i++) {
        data[offset + i] = (uint8_t)text[i];
        mask |= bit(offset + i);
    }
    sender_repl(&cns[0].unit.sender, CORE, 0, LINE, mask, data);
}

int main(void)
{
    config_defaults(&config);
    config.cluster.cns = CNS;
    for (unsigned cn = 0; cn < CNS; cn++) {
        port_init(&cns[cn].port, &config, cn, NULL);
        port_open(&cns[cn].port, &(struct frame){0}, &cns[cn].sent);
        unit_init(&cns[cn].unit, &cns[cn].port, &config);
    }

    replicate(0, "hello, there");
    replicate(7, "world");
    replicate(0, "never committed");
    sender_val(&cns[0].unit.sender, CORE, LINE, 1);
    sender_val(&cns[0].unit.sender, CORE, LINE, 2);
    deliver(0);

    FOR_EACH_BIT (cn, placement_group(&cns[0].unit.sender.placement, LINE)) {
        struct wanted line = {.line = LINE, .after_version = 0};
        traverse(&cns[cn].unit.log, &line, 1);
        printf("%s has version %" PRIu64 ": %.*s\n", node_name((unsigned)cn).text, line.version,
               (int)count_bits(line.mask), (const char *)line.data);
    }
    for (unsigned cn = 0; cn < CNS; cn++) {
        unit_free(&cns[cn].unit);
        port_free(&cns[cn].port);
        frame_free(&cns[cn].sent);
    }
    return 0;
}
