/*
 * A ball of bodies under gravity, by the Barnes-Hut method. Bodies are sorted along a Z-curve, so
 * each thread's share is a compact region. A step moves the bodies, builds the tree again, and
 * finds the forces.
 *
 * The check compares the tree's mass with the bodies', and some of the forces with the direct sum.
 */
#include <stdio.h>
#include <stdlib.h>

#include "workloads/kernels/octree.h"

#define TIME_STEP 0.025
#define FORCE_TOLERANCE 0.1 /* the pull at the ball's surface is 1 */

enum {
    CHECKED_BODIES = 16,
    SPARE_CELLS = 256,
};

struct body {
    _Alignas(LINE_ALIGNMENT) struct mass mass;
    struct vector velocity;
    struct vector acceleration;
};

struct worker {
    _Alignas(LINE_ALIGNMENT) double reach; /* of its bodies, from the origin */
    struct cell_supply cells;
    struct vector direct_pulls[CHECKED_BODIES]; /* of its bodies */
};

static struct {
    long count;
    long steps;
    struct body *bodies;
    struct worker *workers;
    struct cell *root;
} world;

static double move(struct body *bodies, struct range own)
{
    double farthest = 0;
    for (struct body *body = bodies + own.first; body < bodies + own.end; body++) {
        body->velocity = along(body->velocity, TIME_STEP, body->acceleration);
        body->mass.position = along(body->mass.position, TIME_STEP, body->velocity);
        farthest = fmax(farthest, dot(body->mass.position, body->mass.position));
    }
    return sqrt(farthest);
}

static void build_tree(struct member member, struct range own)
{
    if (member.index == 0) {
        double reach = 0;
        for (int i = 0; i < member.count; i++) {
            reach = fmax(reach, world.workers[i].reach);
        }
        octree_clear(world.root, (struct vector){0, 0, 0}, 2 * reach);
    }
    team_barrier(member);
    struct cell_supply supply = world.workers[member.index].cells;
    for (long i = own.first; i < own.end; i++) {
        if (!octree_insert(world.root, &world.bodies[i].mass, &supply)) {
            fputs("the bodies are too close together for the tree\n", stderr);
            exit(EXIT_FAILURE);
        }
    }
    team_barrier(member);
    octree_weigh(world.root, member);
}

static void simulate(struct member member)
{
    struct range own = share_of(member, world.count);
    struct body *bodies = world.bodies;
    for (long step = 0; step < world.steps; step++) {
        team_barrier(member);
        world.workers[member.index].reach = move(bodies, own);
        team_barrier(member);
        build_tree(member, own);
        for (long i = own.first; i < own.end; i++) {
            bodies[i].acceleration = octree_pull(world.root, bodies[i].mass.position);
        }
    }
}

static const struct body *checked_body(long index)
{
    return &world.bodies[index * world.count / CHECKED_BODIES];
}

static struct vector direct_pull(struct range sources, struct vector position)
{
    struct vector sum = {0, 0, 0};
    for (long i = sources.first; i < sources.end; i++) {
        const struct mass *mass = &world.bodies[i].mass;
        sum = add_pull(sum, minus(mass->position, position), mass->amount);
    }
    return sum;
}

static bool has_right_force(long index, int threads)
{
    struct vector sum = {0, 0, 0};
    for (int i = 0; i < threads; i++) {
        sum = along(sum, 1, world.workers[i].direct_pulls[index]);
    }
    struct vector error = minus(sum, checked_body(index)->acceleration);
    return sqrt(dot(error, error)) <= FORCE_TOLERANCE * fmax(1, sqrt(dot(sum, sum)));
}

static long check(struct member member)
{
    for (long i = 0; i < CHECKED_BODIES; i++) {
        world.workers[member.index].direct_pulls[i] =
            direct_pull(share_of(member, world.count), checked_body(i)->mass.position);
    }
    team_barrier(member);
    long wrong = member.index == 0 && !(fabs(world.root->mass.amount - 1) < 1e-9);
    for (long i = member.index; i < CHECKED_BODIES; i += member.count) {
        wrong += !has_right_force(i, member.count);
    }
    return wrong;
}

static long z_order(const struct body *body)
{
    struct vector at = body->mass.position;
    const long cell[] = {(long)((at.x + 1) * 512), (long)((at.y + 1) * 512),
                         (long)((at.z + 1) * 512)};
    long order = 0;
    for (int bit = 0; bit < 30; bit++) {
        order |= (cell[bit % 3] >> (bit / 3) & 1) << bit;
    }
    return order;
}

static int compare_bodies(const void *a, const void *b)
{
    return (int)(z_order(a) - z_order(b));
}

static void set_up(long count, int threads)
{
    uint64_t seed = 1;
    world.count = count;
    world.bodies = team_alloc((size_t)count, sizeof *world.bodies);
    for (long i = 0; i < count; i++) {
        world.bodies[i].mass = (struct mass){draw_in_ball(&seed), 1 / (double)count, 0};
        world.bodies[i].velocity = draw_in_ball(&seed);
    }
    qsort(world.bodies, (size_t)count, sizeof *world.bodies, compare_bodies);

    size_t cells = (size_t)(count / threads) + SPARE_CELLS;
    world.root = team_alloc(1, sizeof *world.root);
    world.workers = team_alloc((size_t)threads, sizeof *world.workers);
    for (int i = 0; i < threads; i++) {
        struct cell *first = team_alloc(cells, sizeof *first);
        world.workers[i].cells = (struct cell_supply){first, first + cells};
    }
}

int main(int argc, char **argv)
{
    struct size sizes[] = {{"bodies", 2048, 64, 1 << 20}, {"steps", 2, 1, 10000}, {0}};
    int threads = team_parse(argc, argv, sizes);
    world.steps = sizes[1].value;
    set_up(sizes[0].value, threads);
    int status = team_run(simulate, check);
    struct vector centre = world.root->mass.position;
    printf("barnes-hut: the centre of mass is (%.9f, %.9f, %.9f)\n", centre.x, centre.y, centre.z);
    return status;
}
