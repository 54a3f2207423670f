#include "workloads/random/random.h"

#include <stdlib.h>

#include "libnode/line.h"
#include "libnode/rng.h"
#include "libworker/heap.h"

enum {
    DEFAULT_FOOTPRINT_BYTES = 256 << 10,
    DEFAULT_OPS = 10000,
    OPS_PER_BATCH = 64, /* between two looks at --duration */
};

static void lay_out_verified(struct random_workload *workload, struct recxl_params *params,
                             uint64_t footprint_bytes)
{
    struct recxl_plan *plan = params->plan;
    workload->threads = recxl_plan_threads(plan);

    struct cells *cells = &workload->cells;
    uint64_t row_bytes = (uint64_t)plan->workers * TILE_BYTES;
    cells->writers = plan->workers;
    cells->rows = max_u64(footprint_bytes / row_bytes, 1);
    cells->base = recxl_heap_alloc(params, "footprint", cells->rows, row_bytes);
    cells->sweeps = recxl_heap_alloc(params, "threads", cells->writers, LINE_BYTES);
    workload->counters = recxl_heap_alloc(params, "footprint", COUNTERS, LINE_BYTES);
    workload->tallies = recxl_heap_alloc(params, "threads", workload->threads, LINE_BYTES);
}

static void *prepare(struct recxl_plan *plan)
{
    struct recxl_params params = {.plan = plan};
    struct random_workload workload = {.seed = plan->seed};
    recxl_param_workers(&params, "threads");
    plan->workers_on_rejoin = true;
    workload.ops = recxl_plan_ops(plan, DEFAULT_OPS);
    workload.verify = recxl_param_switch(&params, "verify", false);
    double writes = recxl_param_real(&params, "writes", 0.5, 0, 1);
    workload.write_threshold = (uint64_t)(writes * (double)(WRITE_DRAW_MASK + 1));
    uint64_t footprint_bytes =
        recxl_param_bytes(&params, "footprint", DEFAULT_FOOTPRINT_BYTES, WORD_BYTES);

    if (workload.verify) {
        lay_out_verified(&workload, &params, footprint_bytes);
    } else {
        workload.flushes = recxl_param_switch(&params, "flushes", false);
        workload.words = footprint_bytes / WORD_BYTES;
        workload.base = recxl_heap_alloc(&params, "footprint", workload.words, WORD_BYTES);
    }
    if (!recxl_params_ok(&params)) {
        return NULL;
    }
    recxl_params_warn_unknown(&params, "random", NULL);
    return memcpy(mem_alloc(1, sizeof workload), &workload, sizeof workload);
}

/* The emulator's speed is measured on this loop. One draw gives the address, kind and value. */
static void work_plain(const struct random_workload *workload, struct recxl_worker *worker)
{
    struct rng rng = rng_seeded(workload->seed, recxl_thread(worker));
    const recxl_addr base = workload->base;
    const uint64_t words = workload->words;
    const uint64_t write_threshold = workload->write_threshold;
    for (uint64_t left = workload->ops; left > 0 && recxl_running(worker);) {
        uint64_t batch = min_u64(left, OPS_PER_BATCH);
        left -= batch;
        for (; batch > 0; batch--) {
            uint64_t draw = rng_next(&rng);
            recxl_addr address = base + scale_below(draw, words) * WORD_BYTES;
            if ((draw & WRITE_DRAW_MASK) < write_threshold) {
                recxl_store(worker, address, WORD_BYTES, draw);
            } else {
                recxl_load(worker, address, WORD_BYTES);
            }
        }
    }
}

/* Half of the operations are as in the plain loop. The rest flush, stream and fence. */
static void work_flushing(const struct random_workload *workload, struct recxl_worker *worker)
{
    struct rng rng = rng_seeded(workload->seed, recxl_thread(worker));
    for (uint64_t left = workload->ops; left > 0 && recxl_running(worker); left--) {
        uint64_t draw = rng_next(&rng);
        recxl_addr address = workload->base + scale_below(draw, workload->words) * WORD_BYTES;
        uint64_t kind = rng_below(&rng, 12);
        if (kind <= RECXL_CLFLUSH) {
            recxl_flush(worker, address, (enum recxl_flush)kind);
        } else if (kind == 3) {
            recxl_stream(worker, address, &draw, WORD_BYTES);
        } else if (kind == 4) {
            recxl_store_fence(worker);
        } else if (kind == 5) {
            recxl_fetch_add(worker, address, WORD_BYTES, 1);
        } else if ((draw & WRITE_DRAW_MASK) < workload->write_threshold) {
            recxl_store(worker, address, WORD_BYTES, draw);
        } else {
            recxl_load(worker, address, WORD_BYTES);
        }
    }
}

static void work(void *state, struct recxl_worker *worker)
{
    const struct random_workload *workload = state;
    if (workload->verify) {
        verify_work(workload, worker);
    } else if (workload->flushes) {
        work_flushing(workload, worker);
    } else {
        work_plain(workload, worker);
    }
}

static void finish(void *state, struct recxl_worker *worker)
{
    const struct random_workload *workload = state;
    if (workload->verify) {
        verify_finish(workload, worker);
    }
}

const struct recxl_workload RANDOM_WORKLOAD = {
    .name = "random",
    .summary = "loads and stores at uniform addresses; -p verify=on checks every load",
    .prepare = prepare,
    .work = work,
    .finish = finish,
    .destroy = free,
};
