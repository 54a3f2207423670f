/* Every live CN's part in a recovery. manager.h has the part of the CN that leads it. */
#pragma once

#include "libnode/view.h"

enum recovery_step {
    RECOVERY_NONE,
    RECOVERY_FLUSHING,
    RECOVERY_FLUSHED,
    RECOVERY_SAVING,
    RECOVERY_SAVED,
    RECOVERY_STEPS
};

struct recovery {
    struct unit *unit;
    struct agent *agent;
    struct threads *threads;
    uint64_t *interrupted_counts; /* by the step that an Interrupt found */

    enum recovery_step step;
    struct view view;
    unsigned manager;
};

/* Interrupt, SaveLog or RecovEnd. */
void recovery_receive(struct recovery *recovery, const struct msg *msg);
/* Answers the manager if the step in hand is done. */
void recovery_progress(struct recovery *recovery);

const char *recovery_step_name(enum recovery_step step);
