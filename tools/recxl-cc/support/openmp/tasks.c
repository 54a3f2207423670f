/* The task, taskwait and taskloop constructs. A thread that is alone runs each task at once. */
#include "tools/recxl-cc/support/openmp/tasks.h"

#include <string.h>

enum {
    FLAG_FINAL = 1 << 1,
    FLAG_DESTRUCTOR = 1 << 3,
    BY_GRAIN_SIZE = 1,
    BY_NUMBER = 2,
    TASKS_PER_THREAD = 2, /* of a taskloop that does not say */
    MOST_ITERATIONS = 1 << 24,
};

typedef void duplicator(struct thunk *copy, struct thunk *pattern, int32_t is_last);

struct thunk *__kmpc_omp_task_alloc(CALLER, int32_t flags, size_t bytes, size_t shared_bytes,
                                    int32_t (*run)(int32_t, struct thunk *))
{
    bytes = (bytes + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *);
    struct task *task = allocate(sizeof *task + bytes + shared_bytes);
    task->context = (struct context){*settings(), task, here.context.group,
                                     here.context.is_final || (flags & FLAG_FINAL)};
    task->bytes = bytes + shared_bytes;
    task->has_destructor = flags & FLAG_DESTRUCTOR;
    thunk_of(task)->shared = (char *)thunk_of(task) + bytes;
    thunk_of(task)->run = run;
    return thunk_of(task);
}

static void swap_context(struct task *task)
{
    struct context other = task->context;
    task->context = here.context;
    here.context = other;
}

static void run_to_end(struct task *task)
{
    struct thunk *thunk = thunk_of(task);
    while (task->has_next_part) {
        task->has_next_part = false;
        thunk->run(0, thunk);
    }
    if (task->has_destructor) {
        thunk->destroy(0, thunk);
    }
    here.context = task->context;
    if (task->parent != NULL || task->has_deferred) {
        pool_finish(task);
    } else {
        free(task);
    }
}

void task_run(struct task *task)
{
    swap_context(task);
    task->has_next_part = true;
    run_to_end(task);
}

static bool may_defer(void)
{
    return here.team != NULL && !here.context.is_final;
}

static bool has_deferred(void)
{
    return may_defer() && here.context.task != NULL && here.context.task->has_deferred;
}

static void start(struct task *task, NOT_KEPT const struct depend_item *items, int count)
{
    if (may_defer() && (count > 0 || !pool_is_full())) {
        pool_add(task, items, count);
    } else {
        task_run(task);
    }
}

/* An untied task hands itself in to be continued, and returns. */
int32_t __kmpc_omp_task(CALLER, struct thunk *thunk)
{
    if (task_of(thunk) == here.context.task) {
        task_of(thunk)->has_next_part = true;
    } else {
        start(task_of(thunk), NULL, 0);
    }
    return 0;
}

int32_t __kmpc_omp_task_with_deps(CALLER, struct thunk *thunk, int32_t count,
                                  const struct depend_item *items)
{
    start(task_of(thunk), items, count);
    return 0;
}

/* Between these two, the program calls the task itself. */
void __kmpc_omp_task_begin_if0(CALLER, struct thunk *thunk)
{
    swap_context(task_of(thunk));
}

void __kmpc_omp_task_complete_if0(CALLER, struct thunk *thunk)
{
    run_to_end(task_of(thunk));
}

int32_t __kmpc_omp_taskwait(CALLER)
{
    if (has_deferred()) {
        pool_await(NULL);
    }
    return 0;
}

void __kmpc_omp_taskwait_deps_51(CALLER, int32_t count, const struct depend_item *items)
{
    if (has_deferred()) {
        pool_await_dependences(items, count);
    }
}

/* OpenMP allows a thread to go straight on, and to ignore an affinity clause. */
int32_t __kmpc_omp_taskyield(CALLER)
{
    return 0;
}

ALSO(__kmpc_omp_taskyield, __kmpc_omp_reg_task_with_affinity);

static struct task *copy_task(struct task *pattern)
{
    struct task *task = allocate(sizeof *task + pattern->bytes);
    memcpy(task, pattern, sizeof *task + pattern->bytes);
    task->context.task = task;
    thunk_of(task)->shared = (char *)task + ((char *)thunk_of(pattern)->shared - (char *)pattern);
    return task;
}

/*
 * The bounds lie within the pattern. clang has put a taskgroup around the call if one is due. An
 * empty loop may have any bounds, since each task checks the loop's condition first. With an
 * unsigned variable it seems to be huge, so the clause of a huge loop does not count.
 */
void __kmpc_taskloop(CALLER, struct thunk *pattern, int32_t defers, const uint64_t *lower,
                     const uint64_t *upper, UNUSED int64_t step, UNUSED int32_t has_no_group,
                     int32_t clause, uint64_t value, duplicator *duplicate)
{
    uint64_t count = (int64_t)*upper < (int64_t)*lower ? 0 : *upper - *lower + 1;
    uint64_t tasks = TASKS_PER_THREAD * ((uint64_t)here.others + 1);
    if (value > 0 && count <= MOST_ITERATIONS && (clause == BY_GRAIN_SIZE || clause == BY_NUMBER)) {
        tasks = clause == BY_NUMBER ? value : count / value + (count < value);
    }
    tasks = tasks < count ? tasks : count;
    for (uint64_t i = 0, next = *lower; i < tasks; i++) {
        struct task *task = copy_task(task_of(pattern));
        uint64_t *words = (uint64_t *)thunk_of(task);
        words[lower - (uint64_t *)pattern] = next;
        next += count / tasks + (i < count % tasks);
        words[upper - (uint64_t *)pattern] = next - 1;
        if (duplicate != NULL) {
            duplicate(thunk_of(task), pattern, i + 1 == tasks);
        }
        if (defers) {
            start(task, NULL, 0);
        } else {
            task_run(task);
        }
    }
    swap_context(task_of(pattern));
    run_to_end(task_of(pattern));
}
