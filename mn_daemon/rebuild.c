#include "mn_daemon/rebuild.h"

#include <stdlib.h>

#include "libreplog/traversal.h"

struct lost_line {
    uint64_t unanswered;  /* replicas */
    uint64_t old_version; /* memory's, before the saved logs were folded in */
    bool vouched;         /* a replica has given an unbroken run of versions */
    struct commit newest;
};

void rebuild_init(struct rebuild *rebuild, struct directory *directory, struct saved_log *saved)
{
    *rebuild = (struct rebuild){.directory = directory, .saved = saved};
}

void rebuild_free(struct rebuild *rebuild)
{
    free(rebuild->lines);
    map_free(&rebuild->indexes);
    rebuild->lines = NULL;
    rebuild->line_count = 0;
    rebuild->line_capacity = 0;
    rebuild->answers_due = 0;
}

static void add_lost_line(struct rebuild *rebuild, uint32_t line, uint64_t version)
{
    *MEM_PUSH(rebuild->lines, rebuild->line_count, rebuild->line_capacity) = (struct lost_line){
        .old_version = version,
        .newest.line = line,
        /* Write-back makes no promise and write-through needs no log: memory's bytes stand. */
        .vouched = !config_replicates(rebuild->directory->config),
    };
    map_put(&rebuild->indexes, line, (uint32_t)rebuild->line_count);
}

static void scan_directory(struct rebuild *rebuild)
{
    struct memory *memory = rebuild->directory->memory;
    uint64_t dead = ~rebuild->view.members;
    uint32_t line;
    rebuild->shared_lines = 0;
    for (uint64_t cursor = 0; memory_next_held(memory, dead, &cursor, &line);) {
        struct line_info *info = memory_info(memory, line);
        if (info->owned) {
            add_lost_line(rebuild, line, info->version);
        } else {
            info->holders &= ~dead;
            rebuild->shared_lines++;
        }
    }
    memory->port->counters[COUNTER_SHARED_LINES] += rebuild->shared_lines;
}

static void ask_replica(struct rebuild *rebuild, unsigned cn, uint32_t total)
{
    struct memory *memory = rebuild->directory->memory;
    struct msg *fetch = NULL;
    for (size_t i = 0; i < rebuild->line_count; i++) {
        struct lost_line *lost = &rebuild->lines[i];
        if (!has_bit(lost->unanswered, cn)) {
            continue;
        }
        if (fetch == NULL || fetch->wanted_count == WANTED_PER_MSG) {
            fetch = port_send_bulk(memory->port, MSG_FETCH_LATEST_VERS, cn);
            fetch->epoch = rebuild->view.epoch;
            fetch->total_lines = total;
        }
        wanted_write(fetch, lost->newest.line, lost->newest.version);
    }
    rebuild->answers_due += total;
}

static void ask_replicas(struct rebuild *rebuild)
{
    uint32_t totals[MAX_CNS] = {0};
    for (size_t i = 0; i < rebuild->line_count; i++) {
        struct lost_line *lost = &rebuild->lines[i];
        lost->newest.version = memory_info(rebuild->directory->memory, lost->newest.line)->version;
        lost->unanswered =
            placement_group(&rebuild->placement, lost->newest.line) & rebuild->view.members;
        FOR_EACH_BIT (cn, lost->unanswered) {
            totals[cn]++;
        }
    }
    FOR_EACH_BIT (cn, rebuild->view.members) {
        ask_replica(rebuild, cn, totals[cn]);
    }
}

static void restore(struct memory *memory, const struct lost_line *lost)
{
    struct port *port = memory->port;
    const struct commit *newest = &lost->newest;
    struct line_info *info = memory_info(memory, newest->line);
    if (newest->version > info->version) {
        memory_write(memory, newest->line, newest->version, newest->mask, newest->data);
        dram_enqueue(&memory->dram, LINE_BYTES);
    }
    if (!lost->vouched) {
        port_note(port, (struct note){.kind = NOTE_UNVOUCHED, .value = newest->line});
        port_journal(port, (struct journal_record){.kind = JOURNAL_UNVOUCHED, .line = newest->line},
                     NULL);
    }
    info->holders = 0;
    info->owned = false;
    port->counters[COUNTER_OWNED_LINES]++;
    port->counters[COUNTER_RESTORED_LINES] += info->version > lost->old_version;
}

static void finish(struct rebuild *rebuild)
{
    struct directory *directory = rebuild->directory;
    for (size_t i = 0; i < rebuild->line_count; i++) {
        restore(directory->memory, &rebuild->lines[i]);
    }
    uint64_t written_ps = dram_backlog_ps(&directory->memory->dram);
    memory_checkpoint(directory->memory, rebuild->view.members);
    directory_set_members(directory, rebuild->view.members);

    /* Updates of the directory are pipelined: one DRAM access, and then one line at bulk pace. */
    uint64_t busy_ps = directory->config->memory.dram_latency_ps +
                       (rebuild->shared_lines + rebuild->line_count) * directory->port->bulk_gap_ps;
    if (rebuild->view.members != 0) {
        port_send(directory->port, MSG_INIT_RECOV_RESP, rebuild->manager,
                  max_u64(busy_ps, written_ps))
            ->epoch = rebuild->view.epoch;
    }
    rebuild_free(rebuild);
}

static void start(struct rebuild *rebuild, struct view view, unsigned manager)
{
    const struct config *config = rebuild->directory->config;
    rebuild_free(rebuild);
    rebuild->view = view;
    rebuild->manager = manager;
    placement_configure(&rebuild->placement, rebuild->view.placed_epoch,
                        rebuild->view.placed_members, config);

    scan_directory(rebuild);
    saved_log_restart(rebuild->saved, rebuild->view.epoch, rebuild->view.members);
    directory_set_members(rebuild->directory, rebuild->view.members);
    if (config_replicates(config) && view.members != 0) {
        ask_replicas(rebuild);
    }
    if (rebuild->answers_due == 0) {
        finish(rebuild);
    }
}

static void take_answer(struct rebuild *rebuild, const struct msg *answer)
{
    struct memory *memory = rebuild->directory->memory;
    uint32_t index = map_get(&rebuild->indexes, answer->line);
    struct lost_line *lost = index != 0 ? &rebuild->lines[index - 1] : NULL;
    if (lost == NULL || !has_bit(lost->unanswered, answer->src)) {
        port_reject(memory->port, answer, "that line was not asked for");
        return;
    }
    lost->unanswered &= ~bit(answer->src);
    /* No dump of this epoch comes before InitRecovResp, so memory's version is still as asked. */
    bool unbroken = answer->version - answer->commits == memory_info(memory, answer->line)->version;
    if (unbroken && answer->version >= lost->newest.version) {
        lost->vouched = true;
        lost->newest.version = answer->version;
        lost->newest.mask = answer->byte_mask;
        memcpy(lost->newest.data, answer->data, LINE_BYTES);
    }
    if (--rebuild->answers_due == 0) {
        finish(rebuild);
    }
}

/* Whatever belongs to an older epoch is left over from a recovery that was interrupted. */
void rebuild_receive(struct rebuild *rebuild, const struct msg *msg)
{
    if (msg->opcode == MSG_INIT_RECOV && msg->epoch > rebuild->view.epoch) {
        start(rebuild, view_read(msg), msg->src);
    } else if (msg->opcode == MSG_FETCH_LATEST_VERS_RESP && msg->epoch == rebuild->view.epoch) {
        take_answer(rebuild, msg);
    }
}

void rebuild_abandon(struct rebuild *rebuild)
{
    start(rebuild, (struct view){.epoch = UINT32_MAX}, SWITCH_ID);
}
