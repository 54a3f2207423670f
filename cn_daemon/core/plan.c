#include "cn_daemon/core/plan.h"

void plan_init(struct recxl_plan *plan, const struct config *config,
               const struct properties *properties)
{
    *plan = (struct recxl_plan){
        .cns = (unsigned)config->cluster.cns,
        .cores = (unsigned)config->cluster.cores,
        .seed = config->run.seed,
        .ops = config->run.ops,
        .until_stopped = config->run.duration_ps != 0,
        .restarts = config_max_rejoins(config),
        .heap_limit = config_heap_bytes(config),
        .properties = properties,
        .workers = (unsigned)(config->cluster.cns * config->cluster.cores),
        .heap_end = RECXL_HEAP_START,
    };
}

void *plan_prepare(struct recxl_plan *plan, const struct recxl_workload *workload,
                   struct error *error)
{
    void *state = workload->prepare(plan);
    if (state == NULL) {
        error_set(error, "%s", plan->error);
        return NULL;
    }
    ASSERT(plan->workers <= plan->cns * plan->cores && plan->heap_end <= plan->heap_limit);
    return state;
}
