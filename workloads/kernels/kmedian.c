/*
 * k-median clustering by local search. Each round draws a point, works out in parallel what it
 * would save in the place of each median, and makes the best swap if that saves anything.
 *
 * Distances are Manhattan distances between whole numbers, so the check is exact: each point must
 * know its nearest median, and the distances must add up to the first cost less all the savings.
 */
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "workloads/kernels/team.h"

enum {
    DIMENSIONS = 16,
    MAX_MEDIANS = 64,
    SPACE = 1 << 20,
};

struct point {
    int32_t at[DIMENSIONS];
};

struct assignment {
    int32_t median;
    int32_t distance;
    int32_t second_distance;
};

/* One thread's part of the change in cost, for each median that could go. */
struct tally {
    _Alignas(LINE_ALIGNMENT) int64_t change[MAX_MEDIANS];
};

static struct problem {
    long count;
    long k;
    long rounds;
    struct point *points;
    struct point *medians;
    struct assignment *assignments;
    struct tally *tallies;
} problem;

static _Alignas(LINE_ALIGNMENT) long swaps;
static _Alignas(LINE_ALIGNMENT) _Atomic int64_t cost;
static _Atomic int64_t recounted_cost;

static int32_t distance(const struct point *a, const struct point *b)
{
    int32_t sum = 0;
    for (int i = 0; i < DIMENSIONS; i++) {
        sum += abs(a->at[i] - b->at[i]);
    }
    return sum;
}

static struct assignment assign(const struct problem *data, long index)
{
    const struct point point = data->points[index];
    struct assignment best = {0, INT32_MAX, INT32_MAX};
    for (int32_t median = 0; median < data->k; median++) {
        int32_t away = distance(&point, &data->medians[median]);
        if (away < best.distance) {
            best = (struct assignment){median, away, best.distance};
        } else if (away < best.second_distance) {
            best.second_distance = away;
        }
    }
    return best;
}

/* Most points keep their assignment after a swap, and are not written. */
static int64_t assign_all(const struct problem *data, struct range own)
{
    int64_t sum = 0;
    for (long i = own.first; i < own.end; i++) {
        struct assignment now = assign(data, i);
        struct assignment *old = &data->assignments[i];
        if (now.distance != old->distance || now.second_distance != old->second_distance ||
            now.median != old->median) {
            *old = now;
        }
        sum += now.distance;
    }
    return sum;
}

static void weigh(const struct problem *data, struct member member, struct point candidate)
{
    struct range own = share_of(member, data->count);
    struct tally extra = {{0}};
    int64_t common = 0;
    for (long i = own.first; i < own.end; i++) {
        struct assignment now = data->assignments[i];
        int32_t away = distance(&data->points[i], &candidate);
        if (away < now.distance) {
            common += away - now.distance;
        } else {
            extra.change[now.median] +=
                (away < now.second_distance ? away : now.second_distance) - now.distance;
        }
    }
    for (long median = 0; median < data->k; median++) {
        data->tallies[member.index].change[median] = common + extra.change[median];
    }
}

static void decide(const struct problem *data, int threads, struct point candidate)
{
    struct tally total = {{0}};
    for (int thread = 0; thread < threads; thread++) {
        for (long median = 0; median < data->k; median++) {
            total.change[median] += data->tallies[thread].change[median];
        }
    }
    long best = 0;
    for (long median = 1; median < data->k; median++) {
        best = total.change[median] < total.change[best] ? median : best;
    }
    if (total.change[best] < 0) {
        data->medians[best] = candidate;
        cost += total.change[best];
        swaps++;
    }
}

static void search(struct member member)
{
    const struct problem data = problem;
    struct range own = share_of(member, data.count);
    uint64_t seed = 4;
    long swaps_seen = 0;
    cost += assign_all(&data, own);
    for (long round = 0; round < data.rounds; round++) {
        struct point candidate = data.points[(long)(draw(&seed) * (double)data.count)];
        weigh(&data, member, candidate);
        team_barrier(member);
        if (member.index == 0) {
            decide(&data, member.count, candidate);
        }
        team_barrier(member);
        if (swaps_seen != swaps) {
            swaps_seen++;
            assign_all(&data, own);
        }
    }
}

static long check(struct member member)
{
    const struct problem data = problem;
    struct range own = share_of(member, data.count);
    long wrong = 0;
    int64_t sum = 0;
    for (long i = own.first; i < own.end; i++) {
        struct assignment kept = data.assignments[i];
        wrong += kept.distance != assign(&data, i).distance;
        sum += distance(&data.points[i], &data.medians[kept.median]);
    }
    recounted_cost += sum;
    team_barrier(member);
    return wrong + (member.index == 0 && recounted_cost != cost);
}

/* The points lie around k sites, and the search starts from the first k points. */
static void scatter(void)
{
    struct point sites[MAX_MEDIANS] = {0};
    uint64_t seed = 3;
    for (long i = 0; i < problem.k * DIMENSIONS; i++) {
        sites[i / DIMENSIONS].at[i % DIMENSIONS] = (int32_t)(draw(&seed) * SPACE);
    }
    for (long i = 0; i < problem.count; i++) {
        problem.points[i] = sites[(long)(draw(&seed) * (double)problem.k)];
        for (int axis = 0; axis < DIMENSIONS; axis++) {
            problem.points[i].at[axis] += (int32_t)(draw(&seed) * SPACE / 4);
        }
    }
    for (long i = 0; i < problem.k; i++) {
        problem.medians[i] = problem.points[i];
    }
}

int main(int argc, char **argv)
{
    struct size sizes[] = {{"points", 16384, MAX_MEDIANS, 1 << 24},
                           {"k", 8, 2, MAX_MEDIANS},
                           {"rounds", 16, 1, 100000},
                           {0}};
    int threads = team_parse(argc, argv, sizes);
    problem = (struct problem){
        .count = sizes[0].value,
        .k = sizes[1].value,
        .rounds = sizes[2].value,
        .points = team_alloc((size_t)sizes[0].value, sizeof(struct point)),
        .medians = team_alloc(MAX_MEDIANS, sizeof(struct point)),
        .assignments = team_alloc((size_t)sizes[0].value, sizeof(struct assignment)),
        .tallies = team_alloc((size_t)threads, sizeof(struct tally)),
    };
    scatter();
    int status = team_run(search, check);
    printf("kmedian: %ld swaps leave a cost of %" PRId64 "\n", swaps, (int64_t)cost);
    return status;
}
