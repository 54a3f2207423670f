/* `random -p verify=on`: what memory must hold once every worker has returned or died. */
#include <inttypes.h>

#include "libnode/config/units.h"
#include "workloads/random/observer.h"
#include "workloads/random/random.h"

static const struct totals *totals_of(const struct recxl_worker *worker, unsigned thread)
{
    size_t size = 0;
    const struct totals *totals = recxl_report_of(worker, thread, &size);
    return totals != NULL && size == sizeof *totals ? totals : NULL;
}

static void load_all_cells(struct observer *observer)
{
    uint64_t bytes = cells_bytes(observer->cells);
    for (uint64_t at = 0; at < bytes && !observer->failed; at += MAX_OBSERVED_BYTES) {
        observer_load(observer, observer->cells->base + at,
                      (unsigned)min_u64(bytes - at, MAX_OBSERVED_BYTES));
    }
}

/* Memory must hold all the stores of a writer that returned, and a prefix of a dead one's. */
static bool check_cells(const struct cells *cells, struct recxl_worker *worker)
{
    struct observer observer = {.cells = cells, .worker = worker};
    bool any_dead = false;
    for (unsigned writer = 0; writer < cells->writers; writer++) {
        const struct totals *totals = totals_of(worker, writer);
        observer.stores[writer] = totals == NULL ? 0 : totals->stores;
        observer_catch_up(&observer, writer);
        any_dead |= totals == NULL;
    }
    if (any_dead) {
        load_all_cells(&observer); /* finds where each prefix ends */
    }
    load_all_cells(&observer);
    for (unsigned writer = 0; writer < cells->writers && !observer.failed; writer++) {
        const struct totals *totals = totals_of(worker, writer);
        if (totals != NULL && observer.stores[writer] != totals->stores) {
            recxl_check_failed(worker, "random: memory holds stores that thread %u never made",
                               writer);
            return false;
        }
    }
    return !observer.failed;
}

static uint64_t share_of(uint64_t increments, unsigned counter)
{
    return (increments + COUNTERS - 1 - counter) / COUNTERS;
}

/* A dead thread may or may not have done the last increment that it began. */
static bool check_counter(const struct random_workload *workload, struct recxl_worker *worker,
                          unsigned counter)
{
    uint64_t least = 0;
    uint64_t most = 0;
    for (unsigned thread = 0; thread < min_u64(recxl_thread_limit(worker), workload->threads);
         thread++) {
        const struct totals *totals = totals_of(worker, thread);
        uint64_t begun = totals != NULL
                             ? totals->increments
                             : recxl_load(worker, tally_address(workload, thread), WORD_BYTES);
        least += share_of(totals == NULL && begun > 0 ? begun - 1 : begun, counter);
        most += share_of(begun, counter);
    }
    uint64_t found = recxl_load(worker, counter_address(workload, counter), WORD_BYTES);
    if (found < least || found > most) {
        recxl_check_failed(
            worker, "random: counter %u is %" PRIu64 " after %" PRIu64 " to %" PRIu64 " increments",
            counter, found, least, most);
        return false;
    }
    return true;
}

void verify_finish(const struct random_workload *workload, struct recxl_worker *worker)
{
    bool sound = check_cells(&workload->cells, worker);
    for (unsigned counter = 0; counter < COUNTERS; counter++) {
        sound &= check_counter(workload, worker, counter);
    }
    struct totals sum = {0};
    unsigned returned = 0;
    for (unsigned thread = 0; thread < recxl_thread_limit(worker); thread++) {
        const struct totals *totals = totals_of(worker, thread);
        if (totals != NULL) {
            returned++;
            sum.loads += totals->loads;
            sum.stores += totals->stores;
            sum.increments += totals->increments;
        }
    }
    recxl_printf(worker,
                 "random: %u workers finished %s checked loads, %s stores and %s increments; "
                 "final memory is %s\n",
                 returned, human_count(sum.loads).text, human_count(sum.stores).text,
                 human_count(sum.increments).text, sound ? "as expected" : "WRONG");
}
