/*
 * Poisson's equation on a square, by red-black successive over-relaxation. Each thread has a band
 * of rows, and the threads agree on the largest change after each sweep.
 *
 * The source is an eigenvector of the stencil. So the red points, and the black ones, are always a
 * multiple of it, and a recurrence on two numbers predicts every point after any number of sweeps.
 */
#include <math.h>
#include <stdio.h>

#include "workloads/kernels/team.h"

#define TOLERANCE 1e-9

struct change {
    _Alignas(LINE_ALIGNMENT) double largest;
};

static struct problem {
    long side; /* of the interior */
    long max_sweeps;
    double relaxation;
    double *values; /* with a border of zeroes */
    double *source;
    struct change *changes; /* by thread */
} problem;

static _Alignas(LINE_ALIGNMENT) long sweeps_done;

static double relax(struct problem grid, struct range rows, long colour)
{
    long stride = grid.side + 2;
    double largest = 0;
    for (long row = rows.first + 1; row <= rows.end; row++) {
        double *at = grid.values + row * stride;
        const double *source = grid.source + row * stride;
        for (long i = 1 + (row + colour + 1) % 2; i <= grid.side; i += 2) {
            double around = at[i - 1] + at[i + 1] + at[i - stride] + at[i + stride];
            double change = grid.relaxation * (around / 4 + source[i] - at[i]);
            at[i] += change;
            largest = fabs(change) > largest ? fabs(change) : largest;
        }
    }
    return largest;
}

static bool has_converged(const struct change *changes, int threads)
{
    for (int i = 0; i < threads; i++) {
        if (changes[i].largest > TOLERANCE) {
            return false;
        }
    }
    return true;
}

static void solve(struct member member)
{
    const struct problem grid = problem;
    struct range rows = share_of(member, grid.side);
    long sweep = 0;
    do {
        double red = relax(grid, rows, 0);
        team_barrier(member);
        grid.changes[member.index].largest = fmax(red, relax(grid, rows, 1));
        team_barrier(member);
    } while (++sweep < grid.max_sweeps && !has_converged(grid.changes, member.count));
    if (member.index == 0) {
        sweeps_done = sweep;
    }
}

static long check(struct member member)
{
    const struct problem grid = problem;
    double eigenvalue = cos(M_PI / (double)(grid.side + 1));
    double multiple[2] = {0, 0};
    for (long half = 0; half < 2 * sweeps_done; half++) {
        double *own = &multiple[half % 2];
        *own += grid.relaxation * (eigenvalue * multiple[1 - half % 2] + 1 - *own);
    }
    struct range rows = share_of(member, grid.side);
    long wrong = 0;
    for (long row = rows.first + 1; row <= rows.end; row++) {
        for (long column = 1; column <= grid.side; column++) {
            long at = row * (grid.side + 2) + column;
            double expected = multiple[(row + column) % 2] * grid.source[at];
            wrong += !(fabs(grid.values[at] - expected) <= 1e-8 * expected);
        }
    }
    return wrong;
}

static void set_up(long side, long max_sweeps, int threads)
{
    size_t points = (size_t)(side + 2) * (size_t)(side + 2);
    double angle = M_PI / (double)(side + 1);
    problem = (struct problem){
        .side = side,
        .max_sweeps = max_sweeps,
        .relaxation = 2 / (1 + sin(angle)),
        .values = team_alloc(points, sizeof(double)),
        .source = team_alloc(points, sizeof(double)),
        .changes = team_alloc((size_t)threads, sizeof(struct change)),
    };
    for (long row = 1; row <= side; row++) {
        for (long column = 1; column <= side; column++) {
            problem.source[row * (side + 2) + column] =
                (1 - cos(angle)) * sin(angle * (double)row) * sin(angle * (double)column);
        }
    }
}

int main(int argc, char **argv)
{
    struct size sizes[] = {{"side", 256, 2, 8192}, {"sweeps", 4, 1, 100000}, {0}};
    int threads = team_parse(argc, argv, sizes);
    set_up(sizes[0].value, sizes[1].value, threads);
    int status = team_run(solve, check);
    long middle = (problem.side + 1) / 2;
    printf("grid: %ld sweeps, and the centre is %.9g\n", sweeps_done,
           problem.values[middle * (problem.side + 2) + middle]);
    return status;
}
