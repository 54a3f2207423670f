/*
 * A memory node (the paper's section III-A). This file joins its parts, and gives each its
 * messages. An MN has no timers, and never fails (III-B).
 */
#include "mn_daemon/mn.h"

#include <stdlib.h>

#include "mn_daemon/rebuild.h"

struct mn {
    struct node node;
    struct port port;
    struct memory memory;
    struct directory directory;
    struct saved_log saved;
    struct rebuild rebuild;
};

static void receive(struct mn *mn, const struct msg *msg)
{
    switch (msg->opcode) {
    case MSG_LOG_DUMP:
    case MSG_DUMP_DONE:
        saved_log_receive(&mn->saved, msg);
        break;
    case MSG_INIT_RECOV:
    case MSG_FETCH_LATEST_VERS_RESP:
        rebuild_receive(&mn->rebuild, msg);
        break;
    default:
        directory_receive(&mn->directory, msg);
    }
}

static void obey(struct mn *mn, uint32_t commands)
{
    if (commands & COMMAND_EXPLAIN) {
        directory_explain(&mn->directory);
    }
    /* The last write-backs are untimed, and their answers would only pile up behind the queue. */
    if (commands & COMMAND_CLEAN) {
        mn->memory.dram.bytes_per_s = 0;
    }
    if (commands & COMMAND_ABANDON) {
        rebuild_abandon(&mn->rebuild);
    }
    if (commands & COMMAND_SEAL) {
        memory_checkpoint(&mn->memory, 0);
        port_note(&mn->port,
                  (struct note){.kind = NOTE_DIGEST, .value = memory_digest(&mn->memory)});
    }
}

static void step(struct node *node, const struct frame *down, struct frame *up)
{
    struct mn *mn = (struct mn *)node;
    port_open(&mn->port, down, up);
    struct note note;
    for (size_t cursor = 0; down->notes.size > 0 && notes_next(&down->notes, &cursor, &note);) {
        if (note.kind == NOTE_IMAGE) {
            memory_load_image(&mn->memory, note.value, note.bytes, note.size);
        }
    }
    for (size_t i = 0; down->msg_count > FEW_MESSAGES && i < down->msg_count; i++) {
        memory_prefetch(&mn->memory, down->msgs[i].line);
    }
    for (size_t i = 0; i < down->msg_count; i++) {
        mn->port.now_ps = max_u64(down->msgs[i].time_ps, down->start_ps);
        receive(mn, &down->msgs[i]);
    }
    obey(mn, down->commands);
    port_close(&mn->port, NEVER);
}

static void destroy(struct node *node)
{
    struct mn *mn = (struct mn *)node;
    rebuild_free(&mn->rebuild);
    saved_log_free(&mn->saved);
    directory_free(&mn->directory);
    memory_free(&mn->memory);
    port_free(&mn->port);
    free(mn);
}

struct node *mn_create(const struct config *config, unsigned id, struct journal *journal)
{
    struct mn *mn = mem_alloc(1, sizeof *mn);
    mn->node = (struct node){step, destroy};
    port_init(&mn->port, config, id, journal);
    memory_init(&mn->memory, &mn->port, config);
    directory_init(&mn->directory, &mn->port, config, &mn->memory);
    saved_log_init(&mn->saved, &mn->port, config, &mn->memory);
    rebuild_init(&mn->rebuild, &mn->directory, &mn->saved);
    return &mn->node;
}
