/*
 * A team's deferred tasks, in one queue.
 *
 * 1. A task runs to its end on the thread that takes it.
 * 2. A thread at a barrier takes the oldest task. One that waits within a task takes only that
 *    task's children or the members of its taskgroup, newest first. Any other might need a lock
 *    that the waiting task holds.
 * 3. A task's memory lasts until it and its children have finished.
 * 4. A thread with nothing to run sleeps on its own `sleep` word, and whoever has work for it
 *    clears that. A thread in a pthread barrier could not be called away, so the barrier here is
 *    another. It takes the lock only while there are tasks.
 */
#include "cn_daemon/guest/recxl.h"
#include "tools/recxl-cc/support/openmp/tasks.h"

enum {
    QUEUED_PER_THREAD = 4,
    IN_TASK = 2, /* a thread at the barrier has an odd `sleep`, made from the round */
};

struct seat {
    _Alignas(LINE) uint32_t sleep;
    _Alignas(LINE) uint64_t arrivals; /* seat i counts those of the threads i mod cns */
};

struct pool {
    _Alignas(LINE) omp_lock_t lock;
    _Alignas(LINE) struct task *oldest;
    struct task *newest;
    uint64_t unfinished;
    uint32_t queued;
    int last_called;
    bool have_all_arrived;
    _Alignas(LINE) bool is_full; /* read without the lock, so it changes seldom */
    _Alignas(LINE) uint64_t arrived_cns;
    _Alignas(LINE) uint32_t round;
    _Alignas(LINE) struct location *locations[DEPENDENCE_BUCKETS];
    struct seat seats[];
};

struct pool *pool_create(int threads)
{
    struct pool *pool = allocate(sizeof *pool + (size_t)threads * sizeof *pool->seats);
    omp_init_lock(&pool->lock);
    return pool;
}

static struct pool *lock_pool(void)
{
    struct pool *pool = here.team->pool;
    take_lock(&pool->lock, "its OpenMP team's queue of tasks");
    return pool;
}

bool pool_is_full(void)
{
    return LOAD(here.team->pool->is_full);
}

static void wake(struct brood *brood)
{
    if (brood->sleeper != NULL) {
        STORE(*brood->sleeper, 0);
        brood->sleeper = NULL;
    }
}

static uint32_t idle_in(uint32_t round)
{
    return 2 * round + 1;
}

/* Either this sees that a thread is idle, or that thread sees the task in the queue. */
static void call_idle_thread(struct pool *pool)
{
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    uint32_t idle = idle_in(pool->round);
    for (int i = 0, number = pool->last_called; i <= here.others; i++) {
        number = number < here.others ? number + 1 : 0;
        if (__atomic_load_n(&pool->seats[number].sleep, __ATOMIC_RELAXED) == idle) {
            STORE(pool->seats[number].sleep, 0);
            pool->last_called = number;
            return;
        }
    }
}

static void count_queued(struct pool *pool, const struct task *task, uint32_t change)
{
    uint32_t threads = (uint32_t)here.others + 1;
    pool->queued += change;
    task->parent->children.queued += change;
    if (task->group != NULL) {
        task->group->members.queued += change;
    }
    bool is_full = pool->queued >= (pool->is_full ? threads : QUEUED_PER_THREAD * threads);
    if (is_full != pool->is_full) {
        STORE(pool->is_full, is_full);
    }
}

static void release(struct task *task)
{
    struct pool *pool = here.team->pool;
    wake(&task->parent->children);
    if (task->is_only_a_wait) {
        return;
    }
    task->older = pool->newest;
    *(pool->newest != NULL ? &pool->newest->newer : &pool->oldest) = task;
    pool->newest = task;
    count_queued(pool, task, 1);
    if (task->group != NULL) {
        wake(&task->group->members);
    }
    call_idle_thread(pool);
}

/* Frees the lock first. */
static void run_queued(struct pool *pool, struct task *task)
{
    *(task->older != NULL ? &task->older->newer : &pool->oldest) = task->newer;
    *(task->newer != NULL ? &task->newer->older : &pool->newest) = task->older;
    count_queued(pool, task, UINT32_MAX);
    omp_unset_lock(&pool->lock);
    task_run(task);
}

static struct task *current_task(void)
{
    if (here.context.task == NULL) {
        here.context.task = allocate(sizeof(struct task));
    }
    return here.context.task;
}

void end_implicit_task(void)
{
    free(here.context.task);
}

void pool_add(struct task *task, NOT_KEPT const struct depend_item *items, int count)
{
    task->parent = current_task();
    task->parent->has_deferred = true;
    task->group = here.context.group;
    struct pool *pool = lock_pool();
    pool->unfinished++;
    task->parent->children.unfinished++;
    if (task->group != NULL) {
        task->group->members.unfinished++;
    }
    dependences_add(pool->locations, task, items, count);
    if (task->obstacles == 0) {
        release(task);
    }
    omp_unset_lock(&pool->lock);
}

/* True if that was the last. */
static bool leave(struct brood *brood)
{
    if (--brood->unfinished == 0) {
        wake(brood);
    }
    return brood->unfinished == 0;
}

static void open_barrier_if_due(struct pool *pool)
{
    if (pool->have_all_arrived && pool->unfinished == 0) {
        pool->have_all_arrived = false;
        STORE(pool->round, pool->round + 1);
    }
}

void pool_finish(struct task *task)
{
    struct task *parent = task->parent;
    struct pool *pool = lock_pool();
    bool frees_task = task->children.unfinished == 0;
    bool frees_parent = false;
    task->is_finished = true;
    if (parent != NULL) {
        dependences_remove(pool->locations, task, release);
        frees_parent = leave(&parent->children) && parent->is_finished;
        if (task->group != NULL) {
            leave(&task->group->members);
        }
        STORE(pool->unfinished, pool->unfinished - 1);
        open_barrier_if_due(pool);
    }
    omp_unset_lock(&pool->lock);
    free(frees_task ? task : NULL);
    free(frees_parent ? parent : NULL);
}

/* A member of the group may depend on a child that is not one, so children are always taken. */
static void help_until_zero(struct pool *pool, const uint32_t *count, struct group *group)
{
    struct task *self = current_task();
    struct brood *members = group != NULL ? &group->members : &self->children;
    uint32_t *sleep = &pool->seats[here.number].sleep;
    for (; *count > 0; lock_pool()) {
        if (self->children.queued > 0 || members->queued > 0) {
            struct task *task = pool->newest;
            while (task->parent != self && (group == NULL || task->group != group)) {
                task = task->older;
            }
            run_queued(pool, task);
            continue;
        }
        COUNT_TIME_AS(barrier);
        *sleep = IN_TASK;
        self->children.sleeper = members->sleeper = sleep;
        omp_unset_lock(&pool->lock);
        while (LOAD(*sleep) == IN_TASK) {
            recxl_sys_wait(sleep, IN_TASK, NO_DEADLINE, "an OpenMP task to finish");
        }
    }
    self->children.sleeper = members->sleeper = NULL;
}

void pool_await(struct group *group)
{
    struct pool *pool = lock_pool();
    help_until_zero(
        pool, &(group != NULL ? &group->members : &current_task()->children)->unfinished, group);
    omp_unset_lock(&pool->lock);
}

void pool_await_dependences(NOT_KEPT const struct depend_item *items, int count)
{
    struct task *wait = allocate(sizeof *wait);
    wait->parent = current_task();
    wait->is_only_a_wait = true;
    struct pool *pool = lock_pool();
    dependences_add(pool->locations, wait, items, count);
    help_until_zero(pool, &wait->obstacles, NULL);
    dependences_remove(pool->locations, wait, release);
    omp_unset_lock(&pool->lock);
    free(wait);
}

/* True for the last of the team. */
static bool arrive(struct pool *pool)
{
    uint64_t threads = (uint64_t)here.others + 1;
    uint64_t cns = recxl_node_count() < threads ? recxl_node_count() : threads;
    uint64_t cn = (uint64_t)here.number % cns;
    uint64_t share = threads / cns + (cn < threads % cns);
    return __sync_add_and_fetch(&pool->seats[cn].arrivals, 1) % share == 0 &&
           __sync_add_and_fetch(&pool->arrived_cns, 1) % cns == 0;
}

/* Once all have arrived only tasks can add tasks, so a count of 0 stays 0. */
static void close_round(struct pool *pool, uint32_t round)
{
    if (LOAD(pool->unfinished) == 0) {
        STORE(pool->round, round + 1);
        return;
    }
    lock_pool()->have_all_arrived = true;
    open_barrier_if_due(pool);
    omp_unset_lock(&pool->lock);
}

/* Only the waiting counts as barrier time, and not the tasks that a thread runs here. */
void pool_barrier(void)
{
    recxl_sys_begin_barrier();
    struct pool *pool = here.team->pool;
    uint32_t *sleep = &pool->seats[here.number].sleep;
    uint32_t round = LOAD(pool->round);
    if (arrive(pool)) {
        close_round(pool, round);
    }
    while (LOAD(pool->round) == round) {
        if (LOAD(pool->queued) == 0) {
            __atomic_store_n(sleep, idle_in(round), __ATOMIC_SEQ_CST);
            if (LOAD(pool->queued) == 0) {
                recxl_sys_wait_either(&pool->round, round, sleep, idle_in(round), NO_DEADLINE,
                                      "a barrier");
                continue;
            }
        }
        STORE(*sleep, 0);
        if (lock_pool()->round == round && pool->oldest != NULL) {
            recxl_sys_end_sync();
            run_queued(pool, pool->oldest);
            recxl_sys_begin_barrier();
        } else {
            omp_unset_lock(&pool->lock);
        }
    }
    recxl_sys_end_sync();
}
