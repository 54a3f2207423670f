#include "workloads/random/cells.h"

#include "libnode/line.h"
#include "libnode/rng.h"

/* Cells with the same `run` share a writer, so that their stores can coalesce. */
static const struct {
    uint8_t offset;
    uint8_t size;
    uint8_t run;
} TILE[TILE_CELLS] = {
    {0, 1, 0},
    {1, 2, 0},
    {3, 3, 0},
    {6, 4, 1},
    {10, 5, 1},
    {15, 6, 2},
    {21, 7, 3},
    {28, 8, 3},
    {36, 8, 4},
    {44, 8, 4},
    {52, 1, 5},
    {53, 8, 6},
    {61, MAX_CELL_BYTES, 7},
};

uint64_t cells_bytes(const struct cells *cells)
{
    return cells->rows * cells->writers * TILE_BYTES;
}

uint64_t cells_per_sweep(const struct cells *cells)
{
    return cells->rows * TILE_CELLS;
}

recxl_addr cells_sweep_word(const struct cells *cells, unsigned writer)
{
    return cells->sweeps + (uint64_t)writer * LINE_BYTES;
}

static struct cell cell_of_tile(const struct cells *cells, uint64_t tile, unsigned slot)
{
    return (struct cell){
        .address = cells->base + tile * TILE_BYTES + TILE[slot].offset,
        .size = TILE[slot].size,
        .writer = (unsigned)((tile + TILE[slot].run) % cells->writers),
        .turn = tile / cells->writers * TILE_CELLS + slot,
    };
}

struct cell cell_in_turn(const struct cells *cells, unsigned writer, uint64_t turn)
{
    unsigned slot = turn % TILE_CELLS;
    unsigned column = (writer + cells->writers - TILE[slot].run % cells->writers) % cells->writers;
    return cell_of_tile(cells, turn / TILE_CELLS * cells->writers + column, slot);
}

struct cell cell_around(const struct cells *cells, recxl_addr address)
{
    uint64_t offset = address - cells->base;
    unsigned slot = TILE_CELLS - 1;
    while (TILE[slot].offset > offset % TILE_BYTES) {
        slot--;
    }
    return cell_of_tile(cells, offset / TILE_BYTES, slot);
}

uint64_t cell_version(const struct cells *cells, struct cell cell, uint64_t stores)
{
    uint64_t per_sweep = cells_per_sweep(cells);
    return stores / per_sweep + (cell.turn < stores % per_sweep ? 1 : 0);
}

bool cell_is_atomic(struct cell cell)
{
    return cell.size <= WORD_BYTES && cell.address % LINE_BYTES + cell.size <= LINE_BYTES;
}

static uint64_t version_word(uint64_t word, uint64_t version)
{
    return mix64(mix64(word) + version);
}

uint64_t version_value(recxl_addr address, unsigned size, uint64_t version)
{
    if (version == 0) {
        return 0;
    }
    unsigned skip = address % WORD_BYTES;
    uint64_t value = version_word(address / WORD_BYTES, version) >> (8 * skip);
    if (skip != 0 && skip + size > WORD_BYTES) {
        value |= version_word(address / WORD_BYTES + 1, version) << (8 * (WORD_BYTES - skip));
    }
    return value & low_bits(8 * size);
}
