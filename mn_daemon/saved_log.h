/*
 * The logs that units dump to this MN (the paper's section IV-E).
 *
 * 1. A period is released once every member's share is here, so that no unit drops an entry that
 *    another has yet to dump.
 * 2. It is then kept as it came, compressed, until the next period is released or a recovery needs
 *    it (safeguard SAVED_LOGS), and is then folded into memory. So an MN holds two periods at most.
 *    A whole log, saved in a recovery, is folded at once.
 * 3. Folding applies a commit only if it makes the line's next version. That is safe at any time:
 *    if memory lacks the version, its writer still owns the line, and nobody reads memory's bytes.
 */
#pragma once

#include "libreplog/codec.h"
#include "mn_daemon/memory.h"

struct chunk {
    struct buffer bytes;
    size_t missing;
};

/* What one unit sends in one dump. */
struct dump {
    struct chunk *chunks;
    size_t capacity;
    uint32_t complete; /* chunks */
    uint32_t expected; /* chunks; known once `closed` */
    bool closed;
};

struct saved_log {
    struct port *port;
    struct memory *memory;
    uint32_t epoch;
    uint64_t members;
    uint64_t arrived; /* the units whose share of this period is complete */
    struct dump arriving[MAX_CNS];
    struct dump released[MAX_CNS];
    struct codec codec;
    struct buffer entries;
};

void saved_log_init(struct saved_log *saved, struct port *port, const struct config *config,
                    struct memory *memory);
void saved_log_free(struct saved_log *saved);

/* LogDump or DumpDone. */
void saved_log_receive(struct saved_log *saved, const struct msg *msg);
/*
 * A recovery begins. Folds what was released, and forgets what was not: the units still have that.
 */
void saved_log_restart(struct saved_log *saved, uint32_t epoch, uint64_t members);
