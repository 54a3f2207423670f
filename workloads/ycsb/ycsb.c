#include "workloads/ycsb/ycsb.h"

#include <stdlib.h>

#include "libnode/base.h"

struct ycsb {
    struct ycsb_settings settings;
    /* One for each worker and one for `finish`, allocated only on the CN where it runs. */
    struct ycsb_scratch *scratch[];
};

static void *prepare(struct recxl_plan *plan)
{
    struct ycsb_settings settings;
    if (!ycsb_read_settings(&settings, plan)) {
        return NULL;
    }
    struct ycsb *ycsb = mem_alloc(1, sizeof *ycsb + (settings.workers + 1) * sizeof(void *));
    ycsb->settings = settings;
    return ycsb;
}

static void setup(void *state, struct recxl_setup *image)
{
    const struct ycsb *ycsb = state;
    const struct table *table = &ycsb->settings.table;
    uint64_t record_bytes = table->format.record_bytes;
    uint8_t *record = mem_alloc(1, record_bytes);
    for (uint64_t key = 0; key < table->loaded; key++) {
        record_make(&table->format, record, key);
        recxl_setup_write(image, table->records + key * record_bytes, record, record_bytes);
    }
    free(record);
}

static struct ycsb_scratch *fresh_scratch(struct ycsb *ycsb, unsigned slot)
{
    free(ycsb->scratch[slot]);
    ycsb->scratch[slot] =
        mem_alloc(1, sizeof(struct ycsb_scratch) + ycsb->settings.table.format.record_bytes);
    return ycsb->scratch[slot];
}

static void work(void *state, struct recxl_worker *worker)
{
    struct ycsb *ycsb = state;
    ASSERT(recxl_thread(worker) < ycsb->settings.workers);
    ycsb_run_client(&ycsb->settings, fresh_scratch(ycsb, recxl_thread(worker)), worker);
}

static void finish(void *state, struct recxl_worker *worker)
{
    struct ycsb *ycsb = state;
    ycsb_print_results(&ycsb->settings, fresh_scratch(ycsb, ycsb->settings.workers), worker);
}

static void destroy(void *state)
{
    struct ycsb *ycsb = state;
    for (unsigned slot = 0; slot <= ycsb->settings.workers; slot++) {
        free(ycsb->scratch[slot]);
    }
    free(ycsb);
}

const struct recxl_workload YCSB_WORKLOAD = {
    .name = "ycsb",
    .summary = "a key-value store driven by YCSB's property files (-P FILE)",
    .prepare = prepare,
    .setup = setup,
    .work = work,
    .finish = finish,
    .destroy = destroy,
};
