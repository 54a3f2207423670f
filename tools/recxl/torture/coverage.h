/* What the schedules have reached. It is all counts, so that it can be added up word by word. */
#pragma once

#include <stdio.h>

#include "cn_daemon/inspect.h"
#include "switch_daemon/switch.h"

enum situation {
    SITUATION_SPILL,
    SITUATION_PUSHBACK,
    SITUATION_DUMP,
    SITUATION_EARLY_DUMP,
    SITUATION_RESTORED,
    SITUATION_SEVERAL_DEAD,
    SITUATION_INTERRUPTED,
    SITUATION_SUCCESSIVE,
    SITUATION_REJOIN,
    SITUATION_DIED_REJOINING,
    SITUATION_FEWER_REPLICAS,
    SITUATION_LAST_CN,
    SITUATION_PAST_LIMIT_RECOVERED,
    SITUATION_PAST_LIMIT_NAMED,
    SITUATION_WRITE_BACK_LOSS,
    SITUATION_FLUSHED_SURVIVES,
    SITUATIONS
};

struct coverage {
    uint64_t schedules;
    uint64_t failures;
    uint64_t deaths;
    struct cn_coverage cn;
    uint64_t died_in_step[RECOVERY_STEPS];
    uint64_t died_in_phase[PHASE_ENDED];
    uint64_t died_at[MSG_TYPES];
    uint64_t situations[SITUATIONS];
};

void coverage_add(struct coverage *total, const struct coverage *part);
void coverage_add_cn(struct coverage *total, const struct cn_coverage *part);
/* Prints a line for each group, and what it lacks; with `in_full`, every count. */
void coverage_print(FILE *to, const struct coverage *coverage, bool in_full);
