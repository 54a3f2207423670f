/*
 * An MN's part in a recovery (the paper's section V-C, algorithm 1). It drops dead CNs as sharers,
 * and rebuilds each line that one of them owned from memory, the saved logs and the live replicas.
 *
 * 1. A line stays owned by its dead CN until all the answers are in. So if the recovery is
 *    interrupted, the next one finds the same lines, and starting again does no harm.
 * 2. A replica's answer counts only if its commits lead from memory's version to its own without a
 *    gap. The newest such answer wins. A line that has none is named, and never guessed at.
 */
#pragma once

#include "libnode/view.h"
#include "libreplog/placement.h"
#include "mn_daemon/directory.h"
#include "mn_daemon/saved_log.h"

struct lost_line;

struct rebuild {
    struct directory *directory;
    struct saved_log *saved;
    struct view view;
    struct placement placement;
    unsigned manager;
    uint64_t shared_lines;
    size_t answers_due;
    struct lost_line *lines;
    size_t line_count;
    size_t line_capacity;
    struct map indexes; /* line -> its index in `lines` + 1 */
};

void rebuild_init(struct rebuild *rebuild, struct directory *directory, struct saved_log *saved);
void rebuild_free(struct rebuild *rebuild);

/* InitRecov or FetchLatestVersResp. */
void rebuild_receive(struct rebuild *rebuild, const struct msg *msg);
/* No CN is left: does what it can from the saved logs alone. */
void rebuild_abandon(struct rebuild *rebuild);
