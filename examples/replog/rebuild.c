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
static struct frame sent[CNS];
static struct port ports[CNS];
static struct unit units[CNS];

/* The fabric. A REPL_ACK is for the writer's store buffer, and this one does not wait for it. */
static void deliver(unsigned from)
{
    for (size_t i = 0; i < sent[from].msg_count; i++) {
        struct msg msg = sent[from].msgs[i];
        if (msg.type != MSG_REPL_ACK) {
            unit_receive(&units[msg.dst], &msg);
        }
    }
    frame_clear(&sent[from]);
}

static void replicate(unsigned offset, const char *text)
{
    uint8_t data[LINE_BYTES] = {0};
    uint64_t mask = 0;
    for (unsigned i = 0; text[i] != '\0'; i++) {
        data[offset + i] = (uint8_t)text[i];
        mask |= bit(offset + i);
    }
    sender_repl(&units[0].sender, CORE, 0, LINE, mask, data);
}

int main(void)
{
    config_defaults(&config);
    config.cluster.cns = CNS;
    for (unsigned cn = 0; cn < CNS; cn++) {
        port_init(&ports[cn], &config, cn, NULL);
        port_open(&ports[cn], &(struct frame){0}, &sent[cn]);
        unit_init(&units[cn], &ports[cn], &config);
    }

    replicate(0, "hello, there");
    replicate(7, "world");
    replicate(0, "never committed");
    sender_val(&units[0].sender, CORE, LINE, 1);
    sender_val(&units[0].sender, CORE, LINE, 2);
    deliver(0);

    FOR_EACH_BIT (cn, placement_group(&units[0].sender.placement, LINE)) {
        struct wanted line = {.line = LINE, .after_version = 0};
        traverse(&units[cn].log, &line, 1);
        printf("%s has version %" PRIu64 ": %.*s\n", node_name((unsigned)cn).text, line.version,
               (int)count_bits(line.mask), (const char *)line.data);
    }
    for (unsigned cn = 0; cn < CNS; cn++) {
        unit_free(&units[cn]);
        port_free(&ports[cn]);
        frame_free(&sent[cn]);
    }
    return 0;
}
