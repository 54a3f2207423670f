/*
 * Dumps (the paper's section IV-E). Sends log entries to their lines' home MNs, a chunk at a time,
 * in 64-byte messages, and then a DumpDone to every MN.
 *
 * 1. A periodic dump is this unit's share of the oldest period, compressed. One member of each
 *    replica group is enough, because no unit drops the period until the MNs have every share.
 * 2. In a recovery the dump is the whole log, since the member whose share an entry is may be dead.
 */
#pragma once

#include "libnode/port.h"
#include "libreplog/codec.h"
#include "libreplog/dram_log.h"
#include "libreplog/placement.h"

struct dumper {
    struct port *port;
    const struct config *config;
    struct codec codec;
    struct buffer chunk;

    /* The dump in hand. */
    const struct placement *share; /* NULL for the whole log */
    uint32_t epoch;
    uint64_t next_ps; /* of the next slice, or NEVER */
    uint32_t age;     /* with `cursor`, how far the log has been read */
    size_t cursor;
    struct buffer staged[MAX_MNS];
    uint32_t chunks_sent[MAX_MNS];
};

void dumper_init(struct dumper *dumper, struct port *port, const struct config *config);
void dumper_start(struct dumper *dumper, const struct placement *share, uint32_t epoch);
/* Does the slice that is due. */
void dumper_step(struct dumper *dumper, struct dram_log *log);
void dumper_cancel(struct dumper *dumper);
void dumper_free(struct dumper *dumper);
