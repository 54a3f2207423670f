/* A sweep file, as read; docs/sweeps.md describes it. */
#pragma once

#include "tools/common/words.h"

#define PROPERTY_PREFIX "p."
#define VARIABLE_PREFIX "var."

enum {
    SWEEP_FORMAT = 1,
    MAX_POINTS = 10000,
    MAX_AXES = 16,
};

struct axis {
    char *name;
    const char *key; /* of the configuration; NULL for a property or a variable */
    struct words values;
};

enum setting_name {
    SETTING_OPTIONS,
    SETTING_PROGRAM,
    SETTING_STDIN,
    SETTING_FOLDER,
    SETTINGS
};

struct setting {
    struct words words;
    unsigned line; /* 0 if it was not given */
};

struct sweep_case {
    char *name;
    unsigned line;
    struct setting settings[SETTINGS];
};

struct sweep_plan {
    const char *path;
    char *base;                /* the file's folder, absolute */
    struct setting options;    /* of every case */
    uint64_t point_timeout_ps; /* wall time; 0 for none */
    struct axis axes[MAX_AXES];
    size_t axis_count;
    struct sweep_case *cases;
    size_t case_count;
    size_t case_capacity;
    size_t points_per_case;
};

/* `path` must outlive the plan. Free it even after a failure. */
bool sweep_plan_load(struct sweep_plan *plan, const char *path, struct error *error);
void sweep_plan_free(struct sweep_plan *plan);

/* The axis's value at a point. The last axis changes fastest. */
const char *sweep_plan_value(const struct sweep_plan *plan, size_t point, size_t axis);
