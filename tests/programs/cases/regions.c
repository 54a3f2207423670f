/* Regions of interest, and programs that leave nothing to time. */
#include <recxl.h>
#include <unistd.h>

#include "case.h"

enum {
    CELLS = 1000,
    ROUNDS = 3,
};

static volatile long cells[THREADS][CELLS];

static void store_cells(int row, int count)
{
    for (int i = 0; i < count; i++) {
        cells[row][i] = i;
    }
}

/* The first region is begun twice, and the last never ends. */
static void exact(void)
{
    recxl_roi_begin();
    for (int round = 0; round < ROUNDS; round++) {
        store_cells(0, CELLS);
        recxl_roi_begin();
        store_cells(1, 100);
        recxl_roi_end();
    }
    recxl_roi_begin();
    store_cells(0, CELLS);
}

static void *store_at_100_us(void *number)
{
    int row = *(int *)number;
    store_cells(row, CELLS);
    usleep(100);
    store_cells(row, 10 * (row + 1));
    usleep(200);
    store_cells(row, CELLS);
    return NULL;
}

static void *mark_50_to_250_us(void *unused)
{
    usleep(50);
    recxl_roi_begin();
    usleep(200);
    recxl_roi_end();
    return unused;
}

/* Threads 1 to 3 store, and thread 4 is on cn0. */
static void *store_or_mark(void *number)
{
    return *(int *)number < 3 ? store_at_100_us(number) : mark_50_to_250_us(NULL);
}

static void across_nodes(void)
{
    in_threads(4, store_or_mark);
}

static void overlapping(void)
{
    in_threads(2, mark_50_to_250_us);
}

static void untimed(void)
{
    store_cells(0, CELLS);
}

int main(int argc, char **argv)
{
    CASE(exact);
    CASE(across_nodes);
    CASE(overlapping);
    CASE(untimed);
    return EXIT_FAILURE;
}
