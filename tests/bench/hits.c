/* A program that mostly hits in cache: each thread relaxes a strip of its own, again and again. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    THREADS = 15,
    CELLS = 2048,
    SWEEPS = 300,
};

static void *relax(void *argument)
{
    double *strip = argument;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int i = 1; i < CELLS - 1; i++) {
            volatile double *cell = &strip[i];
            *cell = (cell[-1] + cell[0] + cell[1]) / 3;
        }
    }
    return NULL;
}

int main(void)
{
    static _Alignas(64) double strips[THREADS][CELLS];
    pthread_t threads[THREADS];
    double sum = 0;
    for (int i = 0; i < THREADS; i++) {
        strips[i][0] = i + 1;
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_create(&threads[i], NULL, relax, strips[i]);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        sum += strips[i][1];
    }
    printf("%.6f\n", sum);
    return EXIT_SUCCESS;
}
