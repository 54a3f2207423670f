/*
 * A plain pthread program: the threads count the steps of Collatz sequences into one histogram.
 *
 *   recxl-cc -O2 -pthread histogram.c -o histogram
 *   recxl run --cns 4 -- ./histogram 16 20000
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_THREADS = 1024,
    BUCKETS = 8,
    STEPS_PER_BUCKET = 40,
};

struct share {
    long first;
    long stride;
    long limit;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static long histogram[BUCKETS];

static int steps_to_one(long number)
{
    int steps = 0;
    for (; number != 1; steps++) {
        number = number % 2 == 0 ? number / 2 : 3 * number + 1;
    }
    return steps;
}

static void *count(void *argument)
{
    const struct share *share = argument;
    long mine[BUCKETS] = {0};
    for (long number = share->first; number <= share->limit; number += share->stride) {
        int bucket = steps_to_one(number) / STEPS_PER_BUCKET;
        mine[bucket < BUCKETS ? bucket : BUCKETS - 1]++;
    }
    pthread_mutex_lock(&lock);
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        histogram[bucket] += mine[bucket];
    }
    pthread_mutex_unlock(&lock);
    return NULL;
}

int main(int argc, char **argv)
{
    long threads = argc > 1 ? strtol(argv[1], NULL, 10) : 16;
    long limit = argc > 2 ? strtol(argv[2], NULL, 10) : 20000;
    if (threads < 1 || threads > MAX_THREADS) {
        fprintf(stderr, "usage: %s [THREADS, 1 to %d] [LAST NUMBER]\n", argv[0], MAX_THREADS);
        return 2;
    }
    pthread_t handles[MAX_THREADS];
    struct share shares[MAX_THREADS];
    for (long i = 0; i < threads; i++) {
        shares[i] = (struct share){i + 1, threads, limit};
        pthread_create(&handles[i], NULL, count, &shares[i]);
    }
    for (long i = 0; i < threads; i++) {
        pthread_join(handles[i], NULL);
    }
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        printf("%3d steps or more: %ld\n", bucket * STEPS_PER_BUCKET, histogram[bucket]);
    }
    return 0;
}
