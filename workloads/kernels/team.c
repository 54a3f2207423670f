#include "workloads/kernels/team.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __RECXL__
#include <recxl.h>
#else
#define recxl_roi_begin() ((void)0)
#define recxl_roi_end() ((void)0)
#endif

enum {
    MAX_THREADS = 1024,
    BARRIER_FAN_IN = 4,
    EXIT_USAGE = 2,
    EXIT_NO_RESOURCES = 3,
};

struct flag {
    _Alignas(LINE_ALIGNMENT) atomic_uint round;
};

static struct {
    struct flag arrivals[MAX_THREADS];
    int threads;
    void (*work)(struct member);
    long (*check)(struct member);
    struct member members[MAX_THREADS];
    atomic_long wrong;
} team;

static bool take_size(struct size *size, const char *argument)
{
    size_t length = strlen(size->name);
    if (strncmp(argument, size->name, length) != 0 || argument[length] != '=') {
        return false;
    }
    char *end = NULL;
    size->value = strtol(argument + length + 1, &end, 10);
    if (*end != '\0' || size->value < size->min || size->value > size->max) {
        fprintf(stderr, "%s: expected a whole number from %ld to %ld\n", argument, size->min,
                size->max);
        exit(EXIT_USAGE);
    }
    return true;
}

static _Noreturn void refuse(const char *argument, const struct size *sizes)
{
    fprintf(stderr, "unknown argument '%s'; these are known, shown with their defaults:", argument);
    for (const struct size *size = sizes; size->name != NULL; size++) {
        fprintf(stderr, " %s=%ld", size->name, size->value);
    }
    fputs(" threads=CORES\n", stderr);
    exit(EXIT_USAGE);
}

int team_parse(int argc, char **argv, struct size *sizes)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    struct size threads = {"threads", cores < MAX_THREADS ? cores : MAX_THREADS, 1, MAX_THREADS};
    for (int i = 1; i < argc; i++) {
        bool known = take_size(&threads, argv[i]);
        for (struct size *size = sizes; size->name != NULL && !known; size++) {
            known = take_size(size, argv[i]);
        }
        if (!known) {
            refuse(argv[i], sizes);
        }
    }
    team.threads = (int)threads.value;
    return team.threads;
}

void *team_alloc(size_t count, size_t size)
{
    size_t bytes = (count * size / LINE_ALIGNMENT + 1) * LINE_ALIGNMENT;
    void *memory = aligned_alloc(LINE_ALIGNMENT, bytes);
    if (memory == NULL) {
        fprintf(stderr, "cannot allocate %zu bytes\n", bytes);
        exit(EXIT_NO_RESOURCES);
    }
    return memset(memory, 0, bytes);
}

static void await_round(struct flag *flag, unsigned round)
{
    while (atomic_load_explicit(&flag->round, memory_order_acquire) != round) {
        sched_yield();
    }
}

/*
 * Arrivals go up a tree, and the root's lets everybody go. The counter of a pthread barrier would
 * cross the fabric twice for each thread, one after the other.
 */
void team_barrier(struct member member)
{
    static _Thread_local unsigned round;
    round++;
    int first = member.index * BARRIER_FAN_IN + 1;
    for (int child = first; child < first + BARRIER_FAN_IN && child < member.count; child++) {
        await_round(&team.arrivals[child], round);
    }
    atomic_store_explicit(&team.arrivals[member.index].round, round, memory_order_release);
    await_round(&team.arrivals[0], round);
}

static void *serve(void *argument)
{
    struct member member = *(struct member *)argument;
    team_barrier(member);
    if (member.index == 0) {
        recxl_roi_begin();
    }
    team.work(member);
    team_barrier(member);
    if (member.index == 0) {
        recxl_roi_end();
    }
    long wrong = team.check(member);
    if (wrong != 0) {
        team.wrong += wrong;
    }
    return NULL;
}

int team_run(void (*work)(struct member), long (*check)(struct member))
{
    pthread_t threads[MAX_THREADS];
    int count = team.threads;
    team.work = work;
    team.check = check;
    for (int i = 0; i < count; i++) {
        team.members[i] = (struct member){i, count};
    }
    for (int i = 1; i < count; i++) {
        if (pthread_create(&threads[i], NULL, serve, &team.members[i]) != 0) {
            fprintf(stderr, "cannot start thread %d\n", i);
            exit(EXIT_NO_RESOURCES);
        }
    }
    serve(&team.members[0]);
    for (int i = 1; i < count; i++) {
        pthread_join(threads[i], NULL);
    }
    if (team.wrong != 0) {
        printf("check failed: %ld wrong values\n", (long)team.wrong);
        return EXIT_FAILURE;
    }
    puts("check passed");
    return EXIT_SUCCESS;
}
