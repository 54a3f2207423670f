/*
 * Every live CN's part in a recovery.
 *
 *   Interrupt   stop workers and commits, flush VALs; answer once every member's flush is in
 *   SaveLog     dump the whole log, and write back dirty lines that have no replica left
 *   RecovEnd    take the new placement, send the open REPLs again, and go on
 *
 * Coherence goes on throughout. A newer Interrupt starts over from any step.
 */
#pragma once

#include "libnode/view.h"

struct cn;

enum recovery_step {
    RECOVERY_NONE,
    RECOVERY_FLUSHING,
    RECOVERY_FLUSHED,
    RECOVERY_SAVING,
    RECOVERY_SAVED,
    RECOVERY_STEPS
};

struct recovery {
    bool paused;
    enum recovery_step step;
    struct view view;
    unsigned manager;
    size_t cleaning; /* write-backs whose Cmp is due */
};

/* Interrupt, SaveLog or RecovEnd. */
void recovery_receive(struct cn *cn, const struct msg *msg);
/* Answers the manager if the step in hand is done. */
void recovery_progress(struct cn *cn);

const char *recovery_step_name(enum recovery_step step);
