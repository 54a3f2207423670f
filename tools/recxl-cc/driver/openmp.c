#include "tools/recxl-cc/driver/openmp.h"

#include "tools/recxl-cc/driver/toolchain.h"

/* The first row that matches counts. */
static const struct {
    const char *patterns;
    const char *what;
} MISSING[] = {
    {"__kmpc_*teams* __kmpc_dist* omp_*teams*",
     "OpenMP's teams and distribute constructs are not supported; use parallel for"},
    {"__tgt_* __kmpc_*target* __kmpc_set_thread_limit omp_target_* omp_*device* omp_*interop*",
     "OpenMP's offloading to devices is not supported"},
    {"__kmpc_task_allow_completion_event omp_fulfill_event",
     "OpenMP's detach clause is not supported"},
    {"__kmpc_task*_modifier_*",
     "OpenMP's reduction(task, ...) is not supported; use a taskgroup with task_reduction"},
    {"__kmpc_doacross_*", "OpenMP's ordered construct with depend or doacross is not supported"},
    {"__kmpc_*_allocator omp_*_allocator", "OpenMP's custom allocators are not supported"},
    {"GOMP_*", "OpenMP code that gcc has compiled is not supported; build it with recxl-cc"},
    {"__kmpc_* omp_* ompx_* kmp_*", "ReCXL's OpenMP runtime lacks this call"},
};

bool openmp_check_import(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(MISSING); i++) {
        if (word_matches(name, MISSING[i].patterns)) {
            return print_error("%s: %s", name, MISSING[i].what);
        }
    }
    return true;
}
