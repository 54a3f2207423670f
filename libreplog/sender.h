/*
 * A CN's side of replication: it builds REPLs and VALs (the paper's section IV-A), and numbers what
 * goes to each Logging Unit (IV-C).
 *
 * 1. A core replicates and commits its stores in the same order, so the n'th VAL that it sends to a
 *    unit is for the n'th REPL, whatever order the fabric delivers them in.
 * 2. VALs, period marks and flushes share one timestamp for each unit. So a unit that has taken a
 *    mark or a flush has also taken every VAL that its sender issued before.
 */
#pragma once

#include "libnode/port.h"
#include "libreplog/placement.h"

struct sender {
    struct port *port;
    struct placement placement;
    uint32_t stamps[MAX_CNS];
    uint32_t repls[MAX_CORES][MAX_CNS];
    uint32_t vals[MAX_CORES][MAX_CNS];
};

/* Starts the numbering afresh. */
void sender_init(struct sender *sender, struct port *port, const struct placement *placement);
/* Sends a store to its line's replica group, and returns the group. REPL_ACKs return the index. */
uint64_t sender_repl(struct sender *sender, unsigned core, uint32_t store_index, uint32_t line,
                     uint64_t mask, const uint8_t *data);
/* The core's oldest replicated store has committed. All of its VALs go in one frame. */
void sender_val(struct sender *sender, unsigned core, uint32_t line, uint64_t version);
/* Ends this CN's dump period, at every unit. */
void sender_mark(struct sender *sender);
/* Tells each of `members` that no VAL follows until the recovery is over. */
void sender_flush(struct sender *sender, uint32_t recovery_epoch, uint64_t members);
