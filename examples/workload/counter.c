/*
 * A workload on the worker API: every worker adds `step` to one shared word.
 *
 *   cc counter.c $(pkg-config --cflags --libs recxl-worker) -o counter
 *   recxl run --ops 200 -p step=3 --kill cn1@20us -- ./counter
 */
#include <inttypes.h>
#include <stdlib.h>

#include "libworker/heap.h"

struct counter {
    recxl_addr word;
    uint64_t ops;
    uint64_t step;
};

static void *prepare(struct recxl_plan *plan)
{
    struct recxl_params params = {.plan = plan};
    recxl_param_workers(&params, "threads");
    uint64_t step = recxl_param_count(&params, "step", 1, 1, 1000);
    recxl_addr word = recxl_heap_alloc(&params, "counter", 1, 8);
    if (!recxl_params_ok(&params)) {
        return NULL;
    }
    recxl_params_warn_unknown(&params, "counter", NULL);
    struct counter *counter = mem_alloc(1, sizeof *counter);
    *counter = (struct counter){word, recxl_plan_ops(plan, 100), step};
    return counter;
}

static void work(void *state, struct recxl_worker *worker)
{
    const struct counter *counter = state;
    for (uint64_t op = 0; op < counter->ops && recxl_running(worker); op++) {
        recxl_fetch_add(worker, counter->word, 8, counter->step);
    }
}

static void finish(void *state, struct recxl_worker *worker)
{
    const struct counter *counter = state;
    recxl_printf(worker, "counted %" PRIu64 "\n", recxl_load(worker, counter->word, 8));
}

static const struct recxl_workload COUNTER = {
    .name = "counter",
    .summary = "increments of one shared word",
    .prepare = prepare,
    .work = work,
    .finish = finish,
    .destroy = free,
};

int main(int argc, char **argv)
{
    return recxl_workload_main(&COUNTER, argc, argv);
}
