/* `random -p verify=on`: a mix of every kind of access, each of which checks its own result. */
#include <inttypes.h>

#include "libnode/rng.h"
#include "workloads/random/observer.h"
#include "workloads/random/random.h"

enum {
    MAX_BULK_LOAD_BYTES = 200,
    RECENT_STORES = 8,
};

struct verifier {
    const struct random_workload *workload;
    struct recxl_worker *worker;
    unsigned thread;
    struct rng rng;
    struct totals totals;
    uint64_t counter_floor[COUNTERS];
    struct observer observer;
};

static bool one_in(struct verifier *verifier, unsigned chances)
{
    return rng_below(&verifier->rng, chances) == 0;
}

static void expect(struct verifier *verifier, bool holds, const char *what, recxl_addr address,
                   uint64_t found, uint64_t expected)
{
    if (!holds && !verifier->observer.failed) {
        verifier->observer.failed = true;
        recxl_check_failed(verifier->worker,
                           "random: thread %u's atomic at 0x%" PRIx64 " found 0x%" PRIx64
                           ", not %s0x%" PRIx64,
                           verifier->thread, address, found, what, expected);
    }
}

static uint64_t add_by_compare_swap(struct recxl_worker *worker, recxl_addr address, uint64_t guess)
{
    for (;;) {
        uint64_t old = recxl_compare_swap(worker, address, WORD_BYTES, guess, guess + 1);
        if (old == guess) {
            return old;
        }
        guess = old;
    }
}

/* A thread's increments go to the counters in turn, so its tally says how many each has had. */
static void increment(struct verifier *verifier)
{
    struct recxl_worker *worker = verifier->worker;
    unsigned counter = verifier->totals.increments++ % COUNTERS;
    recxl_addr address = counter_address(verifier->workload, counter);
    uint64_t floor = verifier->counter_floor[counter];
    recxl_store(worker, tally_address(verifier->workload, verifier->thread), WORD_BYTES,
                verifier->totals.increments);
    uint64_t old = one_in(verifier, 4) ? add_by_compare_swap(worker, address, floor)
                                       : recxl_fetch_add(worker, address, WORD_BYTES, 1);
    expect(verifier, old >= floor, "at least ", address, old, floor);
    verifier->counter_floor[counter] = old + 1;
}

static void store_atomically(struct verifier *verifier, struct cell cell, uint64_t version)
{
    struct recxl_worker *worker = verifier->worker;
    uint64_t before = version_value(cell.address, cell.size, version - 1);
    uint64_t after = version_value(cell.address, cell.size, version);
    uint64_t old = 0;
    switch (rng_below(&verifier->rng, 3)) {
    case 0:
        old = recxl_exchange(worker, cell.address, cell.size, after);
        break;
    case 1:
        old = recxl_compare_swap(worker, cell.address, cell.size, before, after);
        break;
    default:
        old = recxl_fetch_add(worker, cell.address, cell.size,
                              (after - before) & low_bits(8 * cell.size));
    }
    expect(verifier, old == before, "its own last store, ", cell.address, old, before);
}

static void store_in_bulk(struct recxl_worker *worker, struct cell cell, uint64_t version)
{
    uint8_t bytes[MAX_CELL_BYTES + WORD_BYTES];
    for (unsigned at = 0; at < cell.size; at += WORD_BYTES) {
        uint64_t value = version_value(cell.address + at, WORD_BYTES, version);
        memcpy(bytes + at, &value, WORD_BYTES);
    }
    recxl_write(worker, cell.address, bytes, cell.size);
}

static void store_next_cell(struct verifier *verifier)
{
    const struct cells *cells = &verifier->workload->cells;
    struct recxl_worker *worker = verifier->worker;
    uint64_t stores = verifier->totals.stores++;
    uint64_t version = stores / cells_per_sweep(cells) + 1;
    struct cell cell = cell_in_turn(cells, verifier->thread, stores % cells_per_sweep(cells));
    if (cell.turn == 0) {
        recxl_store(worker, cells_sweep_word(cells, verifier->thread), WORD_BYTES, version);
    }
    if (cell.size > WORD_BYTES) {
        store_in_bulk(worker, cell, version);
    } else if (cell_is_atomic(cell) && one_in(verifier, 32)) {
        store_atomically(verifier, cell, version);
    } else {
        recxl_store(worker, cell.address, cell.size,
                    version_value(cell.address, cell.size, version));
    }
    verifier->observer.stores[verifier->thread] = stores + 1;
}

/* Near a recent store, a load meets the store buffer and the lines that others are writing. */
static uint64_t choose_load_offset(struct verifier *verifier)
{
    const struct cells *cells = &verifier->workload->cells;
    uint64_t stores = verifier->totals.stores;
    if (stores == 0 || !one_in(verifier, 3)) {
        return rng_below(&verifier->rng, cells_bytes(cells));
    }
    uint64_t recent = stores - 1 - rng_below(&verifier->rng, min_u64(stores, RECENT_STORES));
    struct cell cell = cell_in_turn(cells, verifier->thread, recent % cells_per_sweep(cells));
    uint64_t offset = cell.address - cells->base;
    return offset - min_u64(offset, rng_below(&verifier->rng, 4));
}

static void load_anywhere(struct verifier *verifier)
{
    const struct cells *cells = &verifier->workload->cells;
    uint64_t offset = choose_load_offset(verifier);
    uint64_t most = one_in(verifier, 16) ? MAX_BULK_LOAD_BYTES : WORD_BYTES;
    uint64_t size = min_u64(1 + rng_below(&verifier->rng, most), cells_bytes(cells) - offset);
    observer_load(&verifier->observer, cells->base + offset, (unsigned)size);
    verifier->totals.loads++;
}

static void do_operation(struct verifier *verifier)
{
    const struct random_workload *workload = verifier->workload;
    if (one_in(verifier, 64)) {
        recxl_fence(verifier->worker);
    } else if ((rng_next(&verifier->rng) & WRITE_DRAW_MASK) >= workload->write_threshold) {
        load_anywhere(verifier);
    } else if (one_in(verifier, 16)) {
        recxl_private_store(verifier->worker);
    } else if (verifier->thread >= workload->cells.writers || one_in(verifier, 32)) {
        /* A rejoined CN's workers have no cells: the dead writer's must stay as they were left. */
        increment(verifier);
    } else {
        store_next_cell(verifier);
    }
}

void verify_work(const struct random_workload *workload, struct recxl_worker *worker)
{
    struct verifier verifier = {
        .workload = workload,
        .worker = worker,
        .thread = recxl_thread(worker),
        .rng = rng_seeded(workload->seed, recxl_thread(worker)),
        .observer = {.cells = &workload->cells, .worker = worker},
    };
    ASSERT(verifier.thread < workload->threads);
    for (uint64_t op = 0; op < workload->ops && recxl_running(worker); op++) {
        do_operation(&verifier);
    }
    recxl_report(worker, &verifier.totals, sizeof verifier.totals);
}
