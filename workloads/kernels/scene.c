#include "workloads/kernels/scene.h"

#include <stdlib.h>

#define NEAREST_HIT 1e-6
#define FLOOR_RADIUS 1000

enum {
    LEAF_SPHERES = 4,
    MAX_PENDING = 64,
};

/* Box i holds the spheres of `range`, and unless it is a leaf, boxes 2i and 2i + 1. */
struct box {
    struct vector low;
    struct vector high;
    struct range range;
};

static int compare_x(const void *a, const void *b)
{
    return (((const struct sphere *)a)->centre.x > ((const struct sphere *)b)->centre.x) * 2 - 1;
}

static int compare_z(const void *a, const void *b)
{
    return (((const struct sphere *)a)->centre.z > ((const struct sphere *)b)->centre.z) * 2 - 1;
}

static void widen(struct box *box, const struct sphere *sphere)
{
    struct vector low = along(sphere->centre, -sphere->radius, (struct vector){1, 1, 1});
    struct vector high = along(sphere->centre, sphere->radius, (struct vector){1, 1, 1});
    box->low =
        (struct vector){fmin(box->low.x, low.x), fmin(box->low.y, low.y), fmin(box->low.z, low.z)};
    box->high = (struct vector){fmax(box->high.x, high.x), fmax(box->high.y, high.y),
                                fmax(box->high.z, high.z)};
}

static void build(struct scene *scene, long index, struct range range)
{
    struct sphere *first = scene->spheres + range.first;
    struct box *box = &scene->boxes[index];
    long count = range.end - range.first;
    *box = (struct box){first->centre, first->centre, range};
    for (long i = 0; i < count; i++) {
        widen(box, first + i);
    }
    if (count > LEAF_SPHERES) {
        struct vector extent = minus(box->high, box->low);
        qsort(first, (size_t)count, sizeof *first, extent.x > extent.z ? compare_x : compare_z);
        build(scene, 2 * index, (struct range){range.first, range.first + count / 2});
        build(scene, 2 * index + 1, (struct range){range.first + count / 2, range.end});
    }
}

struct scene scene_create(long count)
{
    struct scene scene = {count, team_alloc((size_t)count + 1, sizeof *scene.spheres),
                          team_alloc((size_t)count + 2, sizeof *scene.boxes)};
    uint64_t seed = 2;
    for (struct sphere *sphere = scene.spheres; sphere < scene.spheres + count; sphere++) {
        sphere->radius = (1 + 2 * draw(&seed)) / sqrt((double)count);
        sphere->centre = scaled(draw_in_ball(&seed), 5);
        sphere->centre.y = sphere->radius + draw(&seed);
        sphere->colour = along((struct vector){0.5, 0.5, 0.5}, 0.5, draw_in_ball(&seed));
        sphere->gloss = draw(&seed) < 0.5 ? 0 : 0.6;
    }
    scene.spheres[count] = (struct sphere){{0, -FLOOR_RADIUS, 0}, FLOOR_RADIUS, {0.8, 0.8, 0.7}, 0};
    build(&scene, 1, (struct range){0, count});
    return scene;
}

static struct hit nearest(const struct sphere *spheres, struct range range, struct ray ray,
                          struct hit best)
{
    for (long i = range.first; i < range.end; i++) {
        struct vector offset = minus(spheres[i].centre, ray.origin);
        double ahead = dot(offset, ray.direction);
        double inside = spheres[i].radius * spheres[i].radius + ahead * ahead - dot(offset, offset);
        double distance = inside > 0 ? ahead - sqrt(inside) : 0;
        if (distance > NEAREST_HIT && distance < best.distance) {
            best = (struct hit){distance, &spheres[i]};
        }
    }
    return best;
}

/* The part of a ray that is inside a box. */
struct span {
    double enter;
    double leave;
};

static struct span clip(struct span span, double a, double b)
{
    double enter = a < b ? a : b;
    double leave = a < b ? b : a;
    return (struct span){enter > span.enter ? enter : span.enter,
                         leave < span.leave ? leave : span.leave};
}

static bool crosses(const struct box *box, struct vector origin, struct vector inverse, double end)
{
    struct vector low = minus(box->low, origin);
    struct vector high = minus(box->high, origin);
    struct span span = clip((struct span){0, end}, low.x * inverse.x, high.x * inverse.x);
    span = clip(span, low.y * inverse.y, high.y * inverse.y);
    span = clip(span, low.z * inverse.z, high.z * inverse.z);
    return span.enter <= span.leave;
}

struct hit scene_cast(const struct scene *scene, struct ray ray)
{
    struct vector inverse = {1 / ray.direction.x, 1 / ray.direction.y, 1 / ray.direction.z};
    struct hit best = nearest(scene->spheres, (struct range){scene->count, scene->count + 1}, ray,
                              (struct hit){INFINITY, NULL});
    long pending[MAX_PENDING];
    int count = 0;
    for (pending[count++] = 1; count > 0;) {
        long index = pending[--count];
        const struct box *box = &scene->boxes[index];
        if (!crosses(box, ray.origin, inverse, best.distance)) {
            continue;
        }
        if (box->range.end - box->range.first <= LEAF_SPHERES) {
            best = nearest(scene->spheres, box->range, ray, best);
        } else {
            pending[count++] = 2 * index + 1;
            pending[count++] = 2 * index;
        }
    }
    return best;
}

struct hit scene_cast_slowly(const struct scene *scene, struct ray ray)
{
    return nearest(scene->spheres, (struct range){0, scene->count + 1}, ray,
                   (struct hit){INFINITY, NULL});
}
