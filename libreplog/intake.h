/*
 * The front of a Logging Unit: the SRAM Log Buffer, where a REPL waits for its VAL (the paper's
 * section IV-B), and the ordering of each CN's VALs by logical timestamp on their way to the DRAM
 * log (IV-C).
 *
 * 1. A REPL is acknowledged only once it has room, so a VAL always finds its entry. If the SRAM is
 *    full it spills to DRAM (safeguard SPILL), because the younger stores that fill it cannot
 *    commit before this one does.
 * 2. Only a VAL moves entries to the DRAM log, and recovery and dumps read nothing else
 *    (VALIDATED_ONLY). A REPL alone may be from a store that never owned its line.
 * 3. Waiting and logged entries together never exceed the log's size. A REPL that does not fit
 *    waits unacknowledged (PUSH_BACK), which stalls its core and drops nothing.
 * 4. A REPL that is not its core's oldest here leaves a reserve free (RESERVE): a line for every
 *    core of the cluster. So once the validated entries are dumped, each core's oldest fits. That
 *    includes the head of every store buffer, and nobody waits for ever.
 * 5. VALs, marks and flushes need no room and are never held back, so a dump can always start.
 */
#pragma once

#include "libnode/port.h"
#include "libreplog/seq_ring.h"
#include "libreplog/traversal.h"

struct source {
    struct seq_ring stamped;          /* by timestamp */
    struct seq_ring repls[MAX_CORES]; /* by sequence number */
    uint32_t period;                  /* the marks that have had their turn */
    uint32_t flush_epoch;             /* the newest flush that has had its turn */
};

struct intake {
    struct port *port;
    const struct config *config;
    struct dram_log *log;
    uint32_t epoch;
    uint64_t cycle_ps;
    uint64_t busy_until_ps;
    size_t sram_bytes;
    size_t spilled_bytes;
    size_t held_back; /* REPLs that wait for room */
    struct source *sources;
};

void intake_init(struct intake *intake, struct port *port, const struct config *config,
                 struct dram_log *log, uint32_t epoch);
void intake_free(struct intake *intake);

/* Only asks the host's caches for what this REPL or VAL will touch. */
void intake_prefetch(const struct intake *intake, const struct msg *msg);
void intake_repl(struct intake *intake, const struct msg *repl);
/* A VAL, DumpMark or LogFlush. */
void intake_stamped(struct intake *intake, const struct msg *msg);
/* The DRAM log has shrunk: takes in the REPLs that now fit. */
void intake_retry(struct intake *intake);
bool intake_nearly_full(const struct intake *intake);
/* Breaks rule 2, for experiments on why it is needed. The protocol never calls it. */
void intake_merge_unvalidated(struct intake *intake, struct wanted *wanted, uint64_t cns);
