/*
 * A team's deferred tasks, in one queue.
 *
 * 1. A task runs to its end on the thread that takes it.
 * 2. A thread at a barrier takes the oldest task. One that waits within a task takes only that
 *    task's children or the members of its taskgroup, newest first. Any other might need a lock
 *    that the waiting task holds.
 * 3. A task's memory lasts until it and its children have finished.
 */
#include "tools/recxl-cc/support/openmp/tasks.h"

enum {
    QUEUED_PER_THREAD = 4
};

struct pool {
    _Alignas(LINE) pthread_mutex_t mutex;
    _Alignas(LINE) struct task *oldest;
    struct task *newest;
    uint64_t unfinished;
    uint64_t rounds; /* of the barrier */
    uint32_t queued;
    int arrived;
    int idle;
    _Alignas(LINE) bool is_full; /* read without the mutex, so it changes seldom */
    _Alignas(LINE) pthread_cond_t work;
    struct location *locations[DEPENDENCE_BUCKETS];
};

static __thread pthread_cond_t *own_wakeup;

struct pool *pool_create(void)
{
    struct pool *pool = allocate(sizeof *pool);
    pthread_mutex_init(&pool->mutex, NULL);
    return pool;
}

static struct pool *lock_pool(void)
{
    struct pool *pool = here.team->pool;
    pthread_mutex_lock(&pool->mutex);
    return pool;
}

bool pool_is_full(void)
{
    return LOAD(here.team->pool->is_full);
}

static void wake(struct brood *brood)
{
    if (brood->sleeper != NULL) {
        pthread_cond_signal(brood->sleeper);
        brood->sleeper = NULL;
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
    if (pool->idle > 0) {
        pthread_cond_signal(&pool->work);
    }
}

static void run_queued(struct pool *pool, struct task *task)
{
    *(task->older != NULL ? &task->older->newer : &pool->oldest) = task->newer;
    *(task->newer != NULL ? &task->newer->older : &pool->newest) = task->older;
    count_queued(pool, task, UINT32_MAX);
    pthread_mutex_unlock(&pool->mutex);
    task_run(task);
    pthread_mutex_lock(&pool->mutex);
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
    pthread_mutex_unlock(&pool->mutex);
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
    if (pool->arrived > here.others && pool->unfinished == 0) {
        pool->arrived = 0;
        pool->rounds++;
        pthread_cond_broadcast(&pool->work);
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
        pool->unfinished--;
        open_barrier_if_due(pool);
    }
    pthread_mutex_unlock(&pool->mutex);
    free(frees_task ? task : NULL);
    free(frees_parent ? parent : NULL);
}

/* A member of the group may depend on a child that is not one, so children are always taken. */
static void help_until_zero(struct pool *pool, const uint32_t *count, struct group *group)
{
    struct task *self = current_task();
    struct brood *members = group != NULL ? &group->members : &self->children;
    while (*count > 0) {
        if (self->children.queued > 0 || members->queued > 0) {
            struct task *task = pool->newest;
            while (task->parent != self && (group == NULL || task->group != group)) {
                task = task->older;
            }
            run_queued(pool, task);
            continue;
        }
        COUNT_TIME_AS(barrier);
        own_wakeup = own_wakeup != NULL ? own_wakeup : allocate(sizeof *own_wakeup);
        self->children.sleeper = members->sleeper = own_wakeup;
        pthread_cond_wait(own_wakeup, &pool->mutex);
        self->children.sleeper = members->sleeper = NULL;
    }
}

void pool_await(struct group *group)
{
    struct pool *pool = lock_pool();
    help_until_zero(
        pool, &(group != NULL ? &group->members : &current_task()->children)->unfinished, group);
    pthread_mutex_unlock(&pool->mutex);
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
    pthread_mutex_unlock(&pool->mutex);
    free(wait);
}

/* Only the waiting counts as barrier time, and not the tasks that a thread runs here. */
void pool_barrier(void)
{
    recxl_sys_begin_barrier();
    struct pool *pool = lock_pool();
    uint64_t round = pool->rounds;
    pool->arrived++;
    open_barrier_if_due(pool);
    while (pool->rounds == round) {
        if (pool->oldest != NULL) {
            recxl_sys_end_sync();
            run_queued(pool, pool->oldest);
            recxl_sys_begin_barrier();
        } else {
            pool->idle++;
            pthread_cond_wait(&pool->work, &pool->mutex);
            pool->idle--;
        }
    }
    pthread_mutex_unlock(&pool->mutex);
    recxl_sys_end_sync();
}
