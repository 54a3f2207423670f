/* Turns the words of a sweep file into those of one point. */
#pragma once

#include "tools/recxl/sweep/plan.h"

struct filling {
    const struct sweep_plan *plan;
    size_t point;
    uint64_t threads; /* 0 while the options are being read, as it depends on them */
};

/* Adds the setting's words, with each {NAME} replaced. The error has the setting's line. */
bool placeholders_fill(struct filling filling, const struct setting *setting, struct words *words,
                       struct error *error);
