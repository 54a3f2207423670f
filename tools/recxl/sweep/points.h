/* The points of a sweep: each case at each combination of the axes, as a `recxl run` command. */
#pragma once

#include <jansson.h>

#include "tools/recxl/sweep/plan.h"

enum point_state {
    POINT_PENDING,
    POINT_REFUSED, /* its options do not go together */
    POINT_FAILED,
    POINT_DONE,
};

struct point {
    const struct sweep_case *sweep_case;
    size_t index;
    struct words command;
    char *input; /* absolute, like the next two */
    char *folder;
    char *dir; /* see folders.h; NULL if the point is refused */
    enum point_state state;
    char *error;    /* or NULL */
    json_t *result; /* without its long lists; or NULL */
};

struct sweep {
    struct sweep_plan plan;
    char *out; /* absolute */
    struct point *points;
    size_t count;
};

/* Fails if some case has no point that could run. Free the sweep even then. */
bool sweep_expand(struct sweep *sweep, const char *out, struct error *error);
void sweep_free(struct sweep *sweep);
