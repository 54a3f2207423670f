#include "workloads/litmus/litmus.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/properties.h"
#include "libnode/config/units.h"
#include "libnode/ids.h"
#include "libnode/model_time.h"
#include "libworker/params.h"
#include "workloads/litmus/interpreter.h"

#define MAX_STEP_PS PS_PER_S

static void read_test(struct batch *batch, struct recxl_params *params)
{
    const struct property *text = properties_find(params->plan->properties, "test");
    struct error error = {"is missing; `recxl litmus` runs this workload"};
    batch->test = text == NULL ? NULL : litmus_parse("test", text->value, &error);
    if (batch->test == NULL) {
        recxl_param_fail(params, "test", "%s", error.text);
    } else if (batch->test->thread_count > params->plan->workers) {
        recxl_param_fail(params, "test", "has more threads than the cluster has cores");
    }
}

static void read_orders(struct batch *batch, struct recxl_params *params)
{
    const struct property *orders = properties_find(params->plan->properties, "orders");
    const char *rest = orders == NULL ? "0" : orders->value;
    do {
        char *end = NULL;
        uint64_t order = strtoull(rest, &end, 10);
        if (end == rest || batch->runs == LITMUS_MAX_BATCH) {
            recxl_param_fail(params, "orders", "takes 1 to %d numbers", LITMUS_MAX_BATCH);
            return;
        }
        batch->orders[batch->runs++] = order;
        rest = end + strspn(end, " ");
    } while (*rest != '\0');
}

static bool reserve_heap(struct batch *batch, struct recxl_plan *plan)
{
    batch->base = plan->heap_end;
    plan->heap_end += batch->runs * batch_run_bytes(batch->test);
    if (plan->heap_end > plan->heap_limit) {
        snprintf(plan->error, sizeof plan->error,
                 "a batch of runs needs %s of CXL memory; raise memory.size",
                 human_bytes(plan->heap_end).text);
    }
    return plan->heap_end <= plan->heap_limit;
}

static void destroy(void *state)
{
    struct batch *batch = state;
    litmus_free(batch->test);
    free(batch->reports);
    buffer_free(&batch->line);
    free(batch);
}

static void *prepare(struct recxl_plan *plan)
{
    static const char *const PLACEMENTS[] = {"varied", "fixed", NULL};
    struct recxl_params params = {.plan = plan};
    struct batch *batch = mem_alloc(1, sizeof *batch);
    *batch = (struct batch){.seed = plan->seed, .cns = plan->cns, .cores = plan->cores};
    read_test(batch, &params);
    read_orders(batch, &params);
    batch->fixed_placement = recxl_param_choice(&params, "placement", 0, PLACEMENTS) != 0;
    batch->step_ps = recxl_param_count(&params, "step", 2 * PS_PER_US, 1, MAX_STEP_PS);
    batch->first_kill_ps = recxl_param_count(&params, "first_kill", NEVER, 0, NEVER / 2);
    batch->last_kill_ps = recxl_param_count(&params, "last_kill", 0, 0, NEVER / 2);
    if (batch->test == NULL || !recxl_params_ok(&params) || !reserve_heap(batch, plan)) {
        destroy(batch);
        return NULL;
    }
    if (batch->fixed_placement) {
        plan->workers = batch->test->thread_count;
    }
    batch->run_ps = litmus_run_steps(batch->test) * batch->step_ps;
    batch->report_words = batch->runs * min_u64(batch->test->observable_count, LITMUS_REGISTERS);
    batch->reports = mem_alloc(batch->report_words * plan->cores + 1, sizeof *batch->reports);
    return batch;
}

static void setup(void *state, struct recxl_setup *image)
{
    static const uint8_t ZEROES[LINE_BYTES];
    const struct batch *batch = state;
    for (unsigned run = 0; run < batch->runs; run++) {
        struct layout layout;
        batch_lay_out(batch, run, &layout);
        for (unsigned i = 0; i < batch->test->location_count; i++) {
            const struct location *location = &batch->test->locations[i];
            if (memcmp(location->initial, ZEROES, LINE_BYTES) != 0) {
                recxl_setup_write(image, layout.addresses[i], location->initial,
                                  location_bytes(location));
            }
        }
    }
}

/* Returns the new end of the report. */
static uint64_t *note_registers(const struct litmus_test *test, unsigned thread,
                                const uint64_t *registers, uint64_t *end)
{
    for (unsigned i = 0; i < test->observable_count; i++) {
        if (test->observables[i].is_register && test->observables[i].thread == thread) {
            *end++ = registers[test->observables[i].index];
        }
    }
    return end;
}

static void work(void *state, struct recxl_worker *worker)
{
    const struct batch *batch = state;
    uint64_t *report = batch->reports + recxl_thread(worker) / batch->cns * batch->report_words;
    uint64_t *end = report;
    for (unsigned run = 0; run < batch->runs; run++) {
        struct layout layout;
        batch_lay_out(batch, run, &layout);
        for (unsigned thread = 0; thread < batch->test->thread_count; thread++) {
            if (layout.workers[thread] == recxl_thread(worker)) {
                uint64_t registers[LITMUS_REGISTERS];
                interpret(worker, batch, run, thread, &layout, registers);
                end = note_registers(batch->test, thread, registers, end);
            }
        }
    }
    /* A kill that comes after the last worker has returned would not happen. */
    recxl_sleep_until(worker, batch->last_kill_ps + batch->step_ps);
    if (end != report) {
        recxl_report(worker, report, (size_t)(end - report) * sizeof *report);
    }
}

/* `taken` counts the words read so far from each worker's report. */
static void print_register(struct recxl_worker *worker, unsigned owner, size_t *taken,
                           struct buffer *line)
{
    size_t size = 0;
    const uint64_t *report = recxl_report_of(worker, owner, &size);
    if (recxl_thread_died(worker, owner) || taken[owner] >= size / sizeof *report) {
        buffer_printf(line, LITMUS_LOST " ");
    } else {
        buffer_printf(line, "%" PRIx64 " ", report[taken[owner]++]);
    }
}

static void print_run(struct recxl_worker *worker, const struct batch *batch, unsigned run,
                      size_t *taken, struct buffer *line)
{
    const struct litmus_test *test = batch->test;
    struct layout layout;
    batch_lay_out(batch, run, &layout);
    line->size = 0;
    for (unsigned i = 0; i < test->observable_count; i++) {
        struct observable observable = test->observables[i];
        if (observable.is_register) {
            print_register(worker, layout.workers[observable.thread], taken, line);
        } else {
            recxl_addr address = layout_address(&layout, observable_pointer(test, observable));
            buffer_printf(line, "%" PRIx64 " ",
                          recxl_load(worker, address, observable_type(test, observable).size));
        }
    }
    recxl_printf(worker, "%s\n", buffer_text(line));
}

static void finish(void *state, struct recxl_worker *worker)
{
    struct batch *batch = state;
    size_t taken[MAX_CNS * MAX_CORES] = {0};
    for (unsigned run = 0; run < batch->runs; run++) {
        print_run(worker, batch, run, taken, &batch->line);
    }
}

const struct recxl_workload LITMUS_WORKLOAD = {
    .name = "litmus",
    .summary = "runs of one litmus test, for `recxl litmus`",
    .prepare = prepare,
    .setup = setup,
    .work = work,
    .finish = finish,
    .destroy = destroy,
};
