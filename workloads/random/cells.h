/*
 * The memory of `random -p verify=on`. It is cut into cells of 1 to 8 bytes, and some long ones,
 * at every alignment. Each cell has one writer, and neighbours often have different ones.
 *
 * A writer sweeps over its cells in a fixed order, again and again, and sweep v (from 1) stores
 * version v, whose bytes follow from their address and v. So the count of a writer's stores says
 * exactly what all its cells hold, and nobody needs a copy of memory to check a load.
 */
#pragma once

#include "libworker/worker.h"

enum {
    TILE_BYTES = 131, /* a prime, so that the pattern of cells drifts across words and lines */
    TILE_CELLS = 13,
    MAX_CELL_BYTES = 70,
};

/* `rows` rows of `writers` tiles. In each row, a writer has one cell of each slot of a tile. */
struct cells {
    recxl_addr base;
    uint64_t rows;
    unsigned writers;
    recxl_addr sweeps; /* a line for each writer: the sweep that it has begun */
};

struct cell {
    recxl_addr address;
    unsigned size;
    unsigned writer;
    uint64_t turn; /* its index in a sweep, from 0 */
};

uint64_t cells_bytes(const struct cells *cells);
uint64_t cells_per_sweep(const struct cells *cells);
recxl_addr cells_sweep_word(const struct cells *cells, unsigned writer);

struct cell cell_in_turn(const struct cells *cells, unsigned writer, uint64_t turn);
struct cell cell_around(const struct cells *cells, recxl_addr address);

/* The version that a cell holds once its writer has done `stores` stores. */
uint64_t cell_version(const struct cells *cells, struct cell cell, uint64_t stores);
/* Whether one store changes the whole cell at once. */
bool cell_is_atomic(struct cell cell);

/* What `size` bytes (at most 8) of one cell hold in `version`. Version 0 is all zeroes. */
uint64_t version_value(recxl_addr address, unsigned size, uint64_t version);
