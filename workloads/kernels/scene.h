/* Random spheres on a floor, under a tree of bounding boxes. */
#pragma once

#include "workloads/kernels/vector.h"

struct ray {
    struct vector origin;
    struct vector direction; /* of length 1 */
};

struct sphere {
    _Alignas(LINE_ALIGNMENT) struct vector centre;
    double radius;
    struct vector colour;
    double gloss;
};

struct hit {
    double distance;
    const struct sphere *sphere; /* NULL if the ray meets nothing */
};

struct scene {
    long count; /* the floor is one more, and is outside the tree */
    struct sphere *spheres;
    struct box *boxes;
};

struct scene scene_create(long count);
struct hit scene_cast(const struct scene *scene, struct ray ray);
/* The same answer, from a test of every sphere. */
struct hit scene_cast_slowly(const struct scene *scene, struct ray ray);
