/* It starts no thread and marks no region. It prints the ns of each load of a chase. */
#include <stdio.h>
#include <time.h>

enum {
    LINES = 1 << 12
};

static volatile long next[LINES][8];

__attribute__((constructor)) static void link_lines(void)
{
    for (long i = 0; i < LINES; i++) {
        next[i][0] = (i * 1664525 + 1013904223) % LINES;
    }
}

int main(void)
{
    struct timespec start;
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (long i = 0, at = 0; i < LINES; i++) {
        at = next[at][0];
    }
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("%ld\n",
           ((end.tv_sec - start.tv_sec) * 1000000000 + end.tv_nsec - start.tv_nsec) / LINES);
}
