/*
 * A CN's Logging Unit (the paper's section IV-B), together with the sending side of its
 * replication. This file keeps the dump periods (IV-E) and the unit's part in a recovery (V-D).
 *
 * A dump period, at one unit:
 *
 *   OPEN ---------> ENDING ----------> DUMPING ------------> OPEN, in the next period
 *        the timer,        every member's      every MN's
 *        a full log,       mark is in          DumpRelease is in:
 *        or a mark:                            drop the period
 *        send ours
 *
 * 1. An entry is dropped only once an MN is known to hold it: when its period is released
 * (safeguard AWAIT_RELEASE), or when a recovery ends, which it does only after every unit has saved
 * its whole log (SAVE_LOG). Only that period goes (DROP_ONE_PERIOD). The paper clears the whole
 * log, which would lose the entries that came in while the dump was on its way.
 * 2. A paused unit starts no dump and drops nothing, and its log is read only once it has every
 *    member's flush (FLUSH). A flush follows its sender's last VAL, so no commit is missing then.
 * 3. A message from an older placement is dropped (PLACEMENT_EPOCH). That loses nothing: a commit
 *    of that placement has been saved, and an open store is sent again. A message from a newer
 *    placement waits until this unit is in that placement too.
 * 4. A log that is nearly full ends its period early (EARLY_DUMP). Safety does not need that, but
 *    stores would otherwise stall until the timer.
 */
#pragma once

#include "libreplog/dumper.h"
#include "libreplog/intake.h"
#include "libreplog/sender.h"
#include "libreplog/traversal.h"

struct fetch {
    struct wanted *wanted;
    size_t count;
    size_t capacity;
};

struct unit {
    struct port *port;
    const struct config *config;
    struct sender sender;
    struct intake intake;
    struct dram_log log;
    struct dumper dumper;
    struct msg_fifo early; /* from a newer placement */

    uint32_t marks_sent;
    uint64_t period_end_ps;
    uint64_t unreleased; /* the MNs that have yet to release the dump in hand */
    union {
        bool halted;
        bool retired; /* its earlier name */
    };

    uint32_t pause_epoch; /* 0 unless paused */
    bool saving;
    struct fetch fetches[MAX_MNS];
};

/* Starts in the placement of epoch 0, which has every CN. */
void unit_init(struct unit *unit, struct port *port, const struct config *config);
void unit_free(struct unit *unit);

/* REPL, VAL, DumpMark, LogFlush, DumpRelease or FetchLatestVers. */
void unit_receive(struct unit *unit, const struct msg *msg);
uint64_t unit_next_ps(const struct unit *unit);
void unit_timer(struct unit *unit);
/* The run is ending: the timer starts no further dump. */
void unit_halt(struct unit *unit);
#define unit_retire unit_halt /* its earlier name */

/* The steps of a recovery, in order. The CN commits nothing from the first to the last. */
void unit_pause(struct unit *unit, uint32_t epoch, uint64_t members);
bool unit_has_all_flushes(const struct unit *unit, uint64_t members);
void unit_save(struct unit *unit);
bool unit_is_saved(const struct unit *unit);
/* Drops the log and every waiting REPL, and goes on in a new placement. */
void unit_place(struct unit *unit, uint32_t epoch, uint64_t members);
