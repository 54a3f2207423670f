/*
 * A ray tracer with shadows and reflections. Threads take tiles from a shared counter, and a
 * tile's row of pixels is one cache line.
 *
 * The check demands that every pixel was written, and traces some again without the tree of boxes.
 */
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>

#include "workloads/kernels/scene.h"

#define OPAQUE UINT32_C(0xff000000)
#define AMBIENT 0.2

enum {
    TILE_WIDTH = LINE_ALIGNMENT / sizeof(uint32_t),
    TILE_HEIGHT = TILE_WIDTH,
    MAX_BOUNCES = 4,
    CHECKED_PIXELS = 61,
};

static struct picture {
    struct scene scene;
    long side;
    long stride; /* a whole number of tiles */
    uint32_t *pixels;
} picture;

static _Alignas(LINE_ALIGNMENT) atomic_long next_tile;
static _Alignas(LINE_ALIGNMENT) _Atomic uint64_t checksum;

typedef struct hit cast_function(const struct scene *scene, struct ray ray);

static struct vector shade(const struct scene *scene, struct ray ray, cast_function *cast)
{
    const struct vector sun = unit((struct vector){-1, 2, -0.7});
    struct vector colour = {0, 0, 0};
    double weight = 1;
    for (int bounce = 0; bounce < MAX_BOUNCES && weight > 0; bounce++) {
        struct hit hit = cast(scene, ray);
        if (hit.sphere == NULL) {
            return along(colour, weight, (struct vector){0.5, 0.7, 1});
        }
        struct vector point = along(ray.origin, hit.distance, ray.direction);
        struct vector normal = unit(minus(point, hit.sphere->centre));
        bool is_lit = dot(normal, sun) > 0 && cast(scene, (struct ray){point, sun}).sphere == NULL;
        double light = AMBIENT + (is_lit ? (1 - AMBIENT) * dot(normal, sun) : 0);
        colour = along(colour, weight * (1 - hit.sphere->gloss) * light, hit.sphere->colour);
        weight *= hit.sphere->gloss;
        ray = (struct ray){point, along(ray.direction, -2 * dot(ray.direction, normal), normal)};
    }
    return colour;
}

static uint32_t trace(const struct picture *view, long x, long y, cast_function *cast)
{
    double right = ((double)x + 0.5) / (double)view->side - 0.5;
    double down = ((double)y + 0.5) / (double)view->side - 0.5;
    struct ray ray = {{0, 5, -8}, unit((struct vector){right, -0.6 - down, 1 - 0.6 * down})};
    struct vector colour = scaled(shade(&view->scene, ray, cast), 255);
    return OPAQUE | (uint32_t)colour.x << 16 | (uint32_t)colour.y << 8 | (uint32_t)colour.z;
}

static void render(struct member member)
{
    (void)member;
    const struct picture view = picture;
    long across = view.stride / TILE_WIDTH;
    for (long tile; (tile = next_tile++) / across * TILE_HEIGHT < view.side;) {
        long top = tile / across * TILE_HEIGHT;
        long left = tile % across * TILE_WIDTH;
        for (long y = top; y < top + TILE_HEIGHT && y < view.side; y++) {
            for (long x = left; x < left + TILE_WIDTH && x < view.side; x++) {
                view.pixels[y * view.stride + x] = trace(&view, x, y, scene_cast);
            }
        }
    }
}

static long check(struct member member)
{
    const struct picture view = picture;
    struct range own = share_of(member, view.side * view.side);
    long gap = view.side * view.side / CHECKED_PIXELS + 1;
    long wrong = 0;
    uint64_t sum = 0;
    for (long i = own.first; i < own.end; i++) {
        long x = i % view.side;
        long y = i / view.side;
        uint32_t pixel = view.pixels[y * view.stride + x];
        wrong += pixel < OPAQUE || (i % gap == 0 && pixel != trace(&view, x, y, scene_cast_slowly));
        sum += (uint64_t)(i + 1) * pixel;
    }
    checksum += sum;
    return wrong;
}

int main(int argc, char **argv)
{
    struct size sizes[] = {{"side", 128, 1, 8192}, {"spheres", 256, 1, 1 << 20}, {0}};
    team_parse(argc, argv, sizes);
    picture.side = sizes[0].value;
    picture.stride = (picture.side + TILE_WIDTH - 1) / TILE_WIDTH * TILE_WIDTH;
    picture.pixels = team_alloc((size_t)(picture.side * picture.stride), sizeof *picture.pixels);
    picture.scene = scene_create(sizes[1].value);
    int status = team_run(render, check);
    printf("raytracer: the picture's checksum is %016" PRIx64 "\n", (uint64_t)checksum);
    return status;
}
