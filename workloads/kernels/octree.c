/*
 * A child only ever changes from nothing to a body, or from a body to a cell that holds that body.
 * So one compare-and-swap makes either change, and no lock is needed.
 */
#include "workloads/kernels/octree.h"

#define OPENING_ANGLE 0.7

enum {
    SHARED_LEVELS = 2, /* the cells below these are weighed in parallel */
    MAX_DEPTH = 64,
};

static int octant_of(const struct cell *cell, struct vector position)
{
    return (position.x > cell->centre.x) + 2 * (position.y > cell->centre.y) +
           4 * (position.z > cell->centre.z);
}

static struct mass *child_of(const struct cell *cell, int octant)
{
    return atomic_load_explicit(&cell->children[octant], memory_order_acquire);
}

/* NULL for a body, or for nothing. */
static struct cell *as_cell(struct mass *mass)
{
    return mass != NULL && mass->width > 0 ? (struct cell *)mass : NULL;
}

void octree_clear(struct cell *cell, struct vector centre, double width)
{
    *cell = (struct cell){.mass.width = width, .centre = centre};
}

static struct mass *enclose(struct cell *inner, const struct cell *outer, int octant,
                            struct mass *body)
{
    struct vector corner = {octant & 1 ? 1 : -1, octant & 2 ? 1 : -1, octant & 4 ? 1 : -1};
    octree_clear(inner, along(outer->centre, outer->mass.width / 4, corner), outer->mass.width / 2);
    atomic_init(&inner->children[octant_of(inner, body->position)], body);
    return &inner->mass;
}

bool octree_insert(struct cell *root, struct mass *body, struct cell_supply *supply)
{
    struct vector position = body->position;
    struct cell *cell = root;
    for (int depth = 1; depth < MAX_DEPTH && supply->next != supply->end;) {
        int octant = octant_of(cell, position);
        struct mass *child = child_of(cell, octant);
        if (as_cell(child) != NULL) {
            cell = as_cell(child);
            depth++;
        } else if (child != NULL) {
            struct mass *inner = enclose(supply->next, cell, octant, child);
            supply->next += atomic_compare_exchange_strong(&cell->children[octant], &child, inner);
        } else if (atomic_compare_exchange_strong(&cell->children[octant], &child, body)) {
            return true;
        }
    }
    return false;
}

/* Cells more than `levels` down, counting this one, have been weighed already. */
static void weigh(struct cell *cell, int levels)
{
    struct vector moment = {0, 0, 0};
    double amount = 0;
    for (int octant = 0; octant < OCTANTS; octant++) {
        struct mass *child = child_of(cell, octant);
        if (levels > 1 && as_cell(child) != NULL) {
            weigh(as_cell(child), levels - 1);
        }
        if (child != NULL) {
            moment = along(moment, child->amount, child->position);
            amount += child->amount;
        }
    }
    cell->mass.position = scaled(moment, 1 / amount);
    cell->mass.amount = amount;
}

void octree_weigh(struct cell *root, struct member member)
{
    for (int path = member.index; path < OCTANTS * OCTANTS; path += member.count) {
        struct cell *upper = as_cell(child_of(root, path / OCTANTS));
        struct cell *lower = upper != NULL ? as_cell(child_of(upper, path % OCTANTS)) : NULL;
        if (lower != NULL) {
            weigh(lower, MAX_DEPTH);
        }
    }
    team_barrier(member);
    if (member.index == 0) {
        weigh(root, SHARED_LEVELS);
    }
    team_barrier(member);
}

struct vector octree_pull(const struct cell *root, struct vector position)
{
    const struct mass *pending[OCTANTS * MAX_DEPTH];
    int count = 0;
    struct vector sum = {0, 0, 0};
    for (pending[count++] = &root->mass; count > 0;) {
        const struct mass *mass = pending[--count];
        struct vector offset = minus(mass->position, position);
        if (mass->width * mass->width <= OPENING_ANGLE * OPENING_ANGLE * dot(offset, offset)) {
            sum = add_pull(sum, offset, mass->amount);
            continue;
        }
        for (int octant = 0; octant < OCTANTS; octant++) {
            const struct mass *child = child_of((const struct cell *)mass, octant);
            if (child != NULL) {
                pending[count++] = child;
            }
        }
    }
    return sum;
}
