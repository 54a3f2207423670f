/* Taskgroups and their reductions. Each thread that runs a member has its own copy of an item. */
#include "tools/recxl-cc/support/openmp/tasks.h"

/* As clang gives it. */
struct reduction_item {
    void *shared;
    void *original;
    size_t bytes;
    void (*initialize)(void *copy, void *original);
    void (*destroy)(void *copy);
    void (*combine)(void *result, void *copy);
    uint32_t has_variable_size;
};

struct reduction {
    struct reduction_item item;
    void **copies; /* by thread number */
    int threads;
};

void __kmpc_taskgroup(CALLER)
{
    struct group *group = allocate(sizeof *group);
    group->outer = here.context.group;
    here.context.group = group;
}

struct group *__kmpc_taskred_init(UNUSED int32_t caller, int32_t count,
                                  const struct reduction_item *items)
{
    struct group *group = here.context.group;
    group->reductions = allocate((size_t)count * sizeof *group->reductions);
    group->reduction_count = count;
    for (int i = 0; i < count; i++) {
        if (items[i].has_variable_size) {
            recxl_sys_refuse("an OpenMP task reduction over an array of variable length");
        }
        int threads = here.others + 1;
        group->reductions[i] =
            (struct reduction){items[i], allocate((size_t)threads * sizeof(void *)), threads};
    }
    return group;
}

/* A task within a task names the item by its parent's copy. */
static bool is_named(const struct reduction *reduction, const void *address)
{
    bool is_found = reduction->item.shared == address;
    for (int i = 0; i < reduction->threads && !is_found; i++) {
        is_found = LOAD(reduction->copies[i]) == address;
    }
    return is_found;
}

static void *own_copy(const struct reduction *reduction)
{
    const struct reduction_item *item = &reduction->item;
    if (reduction->copies[here.number] == NULL) {
        void *copy = allocate(item->bytes);
        if (item->initialize != NULL) {
            item->initialize(copy, item->original != NULL ? item->original : item->shared);
        }
        STORE(reduction->copies[here.number], copy);
    }
    return reduction->copies[here.number];
}

void *__kmpc_task_reduction_get_th_data(UNUSED int32_t caller, struct group *group, void *address)
{
    for (group = group != NULL ? group : here.context.group; group != NULL; group = group->outer) {
        for (int i = 0; i < group->reduction_count; i++) {
            if (is_named(&group->reductions[i], address)) {
                return own_copy(&group->reductions[i]);
            }
        }
    }
    recxl_sys_refuse("an OpenMP in_reduction clause with no task_reduction around it");
}

static void combine(const struct reduction *reduction)
{
    for (int i = 0; i < reduction->threads; i++) {
        void *copy = reduction->copies[i];
        if (copy != NULL) {
            reduction->item.combine(reduction->item.shared, copy);
        }
        if (copy != NULL && reduction->item.destroy != NULL) {
            reduction->item.destroy(copy);
        }
        free(copy);
    }
    free(reduction->copies);
}

void __kmpc_end_taskgroup(CALLER)
{
    struct group *group = here.context.group;
    if (here.team != NULL && here.team->pool != NULL) {
        pool_await(group);
    }
    for (int i = 0; i < group->reduction_count; i++) {
        combine(&group->reductions[i]);
    }
    here.context.group = group->outer;
    free(group->reductions);
    free(group);
}
