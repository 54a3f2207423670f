#include "workloads/random/observer.h"

#include <inttypes.h>

#include "libnode/line.h"

/* Among more versions than this a narrow value says little, and the search would be slow. */
enum {
    MAX_VERSIONS_SEARCHED = 64
};

/* The part of a load that lies in one cell and one word: no access is split any finer. */
struct piece {
    struct cell cell;
    recxl_addr address;
    unsigned size;
    uint64_t value;
};

static uint64_t load_sweep(struct observer *observer, unsigned writer)
{
    return recxl_load(observer->worker, cells_sweep_word(observer->cells, writer), WORD_BYTES);
}

static uint64_t stores_before_sweep(const struct cells *cells, uint64_t sweep)
{
    return sweep == 0 ? 0 : (sweep - 1) * cells_per_sweep(cells);
}

static void learn(struct observer *observer, unsigned writer, uint64_t stores)
{
    observer->stores[writer] = max_u64(observer->stores[writer], stores);
}

void observer_catch_up(struct observer *observer, unsigned writer)
{
    learn(observer, writer, stores_before_sweep(observer->cells, load_sweep(observer, writer)));
}

static void reject(struct observer *observer, const struct piece *piece, uint64_t version)
{
    if (observer->failed) {
        return;
    }
    observer->failed = true;
    unsigned thread = recxl_thread(observer->worker);
    recxl_check_failed(observer->worker,
                       "random: thread %u loaded 0x%" PRIx64 " from %u bytes at 0x%" PRIx64
                       ", where thread %u has stored 0x%" PRIx64 " (version %" PRIu64 ")%s",
                       thread, piece->value, piece->size, piece->address, piece->cell.writer,
                       version_value(piece->address, piece->size, version), version,
                       thread == piece->cell.writer ? "" : ", and it is no later version");
}

/*
 * Returns how many of its writer's stores the piece proves. A narrow value can match a version by
 * chance, but the oldest match is never newer than the true one, so this never claims too much.
 */
static uint64_t check_piece(struct observer *observer, const struct piece *piece)
{
    const struct cells *cells = observer->cells;
    struct cell cell = piece->cell;
    uint64_t oldest = cell_version(cells, cell, observer->stores[cell.writer]);
    if (piece->value == version_value(piece->address, piece->size, oldest)) {
        return 0;
    }
    /* A writer announces a sweep before its first store, and this load follows the piece's. */
    bool own = cell.writer == recxl_thread(observer->worker);
    uint64_t newest = own ? oldest : max_u64(load_sweep(observer, cell.writer), oldest);
    if (newest - oldest > MAX_VERSIONS_SEARCHED) {
        return stores_before_sweep(cells, newest);
    }
    for (uint64_t version = oldest; version != newest;) {
        version++;
        if (piece->value == version_value(piece->address, piece->size, version)) {
            return stores_before_sweep(cells, version) + cell.turn + (cell_is_atomic(cell) ? 1 : 0);
        }
    }
    reject(observer, piece, oldest);
    return 0;
}

static struct piece piece_at(const struct cells *cells, recxl_addr address, recxl_addr end,
                             const uint8_t *bytes)
{
    struct piece piece = {.cell = cell_around(cells, address), .address = address};
    recxl_addr word_end = (address / WORD_BYTES + 1) * WORD_BYTES;
    recxl_addr cell_end = piece.cell.address + piece.cell.size;
    piece.size = (unsigned)(min_u64(end, min_u64(word_end, cell_end)) - address);
    memcpy(&piece.value, bytes, piece.size);
    return piece;
}

void observer_load(struct observer *observer, recxl_addr address, unsigned size)
{
    ASSERT(size <= MAX_OBSERVED_BYTES);
    uint8_t bytes[MAX_OBSERVED_BYTES];
    if (size > WORD_BYTES) {
        recxl_read(observer->worker, address, bytes, size);
    } else {
        uint64_t value = recxl_load(observer->worker, address, size);
        memcpy(bytes, &value, size);
    }

    /* The pieces of one load are in no order, so what one proves binds only later loads. */
    struct {
        unsigned writer;
        uint64_t stores;
    } proofs[MAX_OBSERVED_BYTES];
    size_t count = 0;
    for (unsigned done = 0; done < size; count++) {
        struct piece piece =
            piece_at(observer->cells, address + done, address + size, bytes + done);
        proofs[count].writer = piece.cell.writer;
        proofs[count].stores = check_piece(observer, &piece);
        done += piece.size;
    }
    for (size_t i = 0; i < count; i++) {
        learn(observer, proofs[i].writer, proofs[i].stores);
    }
}
