/* The calls that only read or change a setting, and the constructs that need no other thread. */
#include <stdio.h>

#include "tools/recxl-cc/support/openmp/openmp.h"

enum {
    SEVERITY_WARNING = 1
};

#define ANSWER(name, value) \
    int name(void)          \
    {                       \
        return value;       \
    }

ANSWER(omp_get_thread_num, here.number)
ANSWER(omp_get_num_threads, here.others + 1)
ANSWER(omp_get_max_threads, settings()->threads)
ANSWER(omp_get_thread_limit, environment()->thread_limit)
ANSWER(omp_get_num_procs, (int)recxl_sys_cores())
ANSWER(omp_in_parallel, here.active.level != 0)
ANSWER(omp_in_final, here.context.is_final)
ANSWER(omp_get_dynamic, settings()->is_dynamic)
ANSWER(omp_get_cancellation, environment()->cancels)
ANSWER(omp_get_max_task_priority, environment()->task_priority)
ANSWER(omp_get_level, here.level)
ANSWER(omp_get_active_level, here.active.level != 0)
ANSWER(omp_get_max_active_levels, settings()->active_levels > 0)
ANSWER(omp_get_supported_active_levels, 1)
ANSWER(omp_get_nested, 0)

/* OpenMP's answers for a host with no list of places, no devices and no league of teams. */
ANSWER(omp_get_num_places, 0)
ANSWER(omp_get_place_num, -1)
ANSWER(omp_get_partition_num_places, 0)
ANSWER(omp_get_num_devices, 0)
ANSWER(omp_get_default_device, 0)
ANSWER(omp_get_initial_device, 0)
ANSWER(omp_get_device_num, 0)
ANSWER(omp_is_initial_device, 1)
ANSWER(omp_get_num_teams, 1)
ANSWER(omp_get_team_num, 0)

omp_proc_bind_t omp_get_proc_bind(void)
{
    return omp_proc_bind_false;
}

int omp_get_place_num_procs(UNUSED int place)
{
    return 0;
}

void omp_get_place_proc_ids(UNUSED int place, UNUSED int *ids)
{
}

void omp_get_partition_place_nums(UNUSED int *places)
{
}

void omp_set_num_threads(int threads)
{
    settings()->threads = threads > 0 ? threads : 1;
}

void omp_set_dynamic(int is_dynamic)
{
    settings()->is_dynamic = is_dynamic != 0;
}

void omp_set_max_active_levels(int levels)
{
    if (levels >= 0) {
        settings()->active_levels = (uint8_t)(levels < UINT8_MAX ? levels : UINT8_MAX);
    }
}

void omp_set_nested(int is_nested)
{
    omp_set_max_active_levels(is_nested ? UINT8_MAX : omp_get_max_active_levels());
}

void omp_set_schedule(omp_sched_t kind, int chunk)
{
    unsigned plain = kind & ~omp_sched_monotonic;
    if (plain < omp_sched_static || plain > omp_sched_auto) {
        recxl_sys_refuse("omp_set_schedule with a kind that OpenMP does not define");
    }
    settings()->schedule = kind;
    settings()->chunk = chunk > 0 ? chunk : plain != omp_sched_static;
}

void omp_get_schedule(omp_sched_t *kind, int *chunk)
{
    *kind = settings()->schedule;
    *chunk = settings()->chunk;
}

int omp_get_ancestor_thread_num(int level)
{
    if (level < 0 || level > here.level) {
        return -1;
    }
    return level == here.active.level ? here.active.number : 0;
}

int omp_get_team_size(int level)
{
    if (level < 0 || level > here.level) {
        return -1;
    }
    return level > 0 && level == here.active.level ? here.active.size : 1;
}

double omp_get_wtime(void)
{
    return (double)recxl_sys_now_ps() / 1e12;
}

double omp_get_wtick(void)
{
    return 1e-9;
}

void *omp_aligned_alloc(size_t alignment, size_t size, UNUSED omp_allocator_handle_t allocator)
{
    return size > 0 ? aligned_alloc(alignment, size) : NULL;
}

void *omp_alloc(size_t size, omp_allocator_handle_t allocator)
{
    return omp_aligned_alloc(_Alignof(max_align_t), size, allocator);
}

void omp_free(void *block, UNUSED omp_allocator_handle_t allocator)
{
    free(block);
}

void *__kmpc_alloc(UNUSED int32_t caller, size_t size, UNUSED void *allocator)
{
    return allocate(size);
}

void *__kmpc_aligned_alloc(UNUSED int32_t caller, size_t alignment, size_t size,
                           UNUSED void *allocator)
{
    return aligned_alloc(alignment, size);
}

void __kmpc_free(UNUSED int32_t caller, void *block, UNUSED void *allocator)
{
    free(block);
}

/* Unless OMP_CANCELLATION is true, OpenMP says that a cancel construct does nothing. */
int32_t __kmpc_cancel(CALLER, UNUSED int32_t kind)
{
    if (environment()->cancels) {
        recxl_sys_refuse("OpenMP's cancel construct with OMP_CANCELLATION=true");
    }
    return 0;
}

int32_t __kmpc_cancellationpoint(CALLER, UNUSED int32_t kind)
{
    return 0;
}

int32_t __kmpc_cancel_barrier(CALLER)
{
    team_barrier();
    return 0;
}

void __kmpc_error(UNUSED const void *source, int32_t severity, const char *message)
{
    fprintf(stderr, "OpenMP %s directive: %s\n", severity == SEVERITY_WARNING ? "warning" : "error",
            message != NULL ? message : "");
    if (severity != SEVERITY_WARNING) {
        abort();
    }
}
