#include "workloads/workloads.h"

#include <strings.h>

#include "workloads/ledger/ledger.h"
#include "workloads/litmus/litmus.h"
#include "workloads/random/random.h"
#include "workloads/ycsb/ycsb.h"

const struct recxl_workload *const WORKLOADS[] = {&LEDGER_WORKLOAD, &RANDOM_WORKLOAD,
                                                  &YCSB_WORKLOAD, NULL};

const struct recxl_workload *workload_find(const char *name)
{
    for (size_t i = 0; WORKLOADS[i] != NULL; i++) {
        if (strcasecmp(WORKLOADS[i]->name, name) == 0) {
            return WORKLOADS[i];
        }
    }
    return strcasecmp(LITMUS_WORKLOAD.name, name) == 0 ? &LITMUS_WORKLOAD : NULL;
}
