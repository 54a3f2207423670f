/* Vectors in three dimensions. */
#pragma once

#include <math.h>

#include "workloads/kernels/team.h"

struct vector {
    double x;
    double y;
    double z;
};

/* a + factor * b */
static inline struct vector along(struct vector a, double factor, struct vector b)
{
    return (struct vector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline struct vector minus(struct vector a, struct vector b)
{
    return (struct vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline struct vector scaled(struct vector a, double factor)
{
    return (struct vector){factor * a.x, factor * a.y, factor * a.z};
}

static inline double dot(struct vector a, struct vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vector unit(struct vector a)
{
    return scaled(a, 1 / sqrt(dot(a, a)));
}

static inline struct vector draw_in_ball(uint64_t *state)
{
    struct vector point;
    do {
        point.x = 2 * draw(state) - 1;
        point.y = 2 * draw(state) - 1;
        point.z = 2 * draw(state) - 1;
    } while (dot(point, point) > 1);
    return point;
}
