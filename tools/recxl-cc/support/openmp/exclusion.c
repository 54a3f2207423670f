/* What one thread does at a time, or for all: locks, critical, reductions, single and masked. */
#include "tools/recxl-cc/support/openmp/openmp.h"

void take_lock(omp_lock_t *lock, const char *what)
{
    recxl_sys_probe();
    support_spin_lock((uint32_t *)&lock->word, NO_DEADLINE, what);
}

void omp_init_lock(omp_lock_t *lock)
{
    pthread_spin_init(&lock->word, PTHREAD_PROCESS_PRIVATE);
}

void omp_destroy_lock(UNUSED omp_lock_t *lock)
{
}

void omp_set_lock(omp_lock_t *lock)
{
    take_lock(lock, "an OpenMP lock");
}

void omp_unset_lock(omp_lock_t *lock)
{
    pthread_spin_unlock(&lock->word);
}

int omp_test_lock(omp_lock_t *lock)
{
    recxl_sys_probe();
    return support_spin_lock((uint32_t *)&lock->word, 0, "an OpenMP lock") == 0;
}

void omp_init_nest_lock(omp_nest_lock_t *lock)
{
    *lock = (omp_nest_lock_t){0};
    omp_init_lock(&lock->lock);
}

ALSO(omp_init_lock, omp_init_lock_with_hint);
ALSO(omp_init_nest_lock, omp_init_nest_lock_with_hint);
ALSO(omp_destroy_lock, omp_destroy_nest_lock);

/* As in LLVM's runtime, the owner is a thread. Only the owner can find its own handle there. */
void omp_set_nest_lock(omp_nest_lock_t *lock)
{
    if (LOAD(lock->owner) != recxl_sys_self()) {
        omp_set_lock(&lock->lock);
        STORE(lock->owner, recxl_sys_self());
    }
    lock->depth++;
}

int omp_test_nest_lock(omp_nest_lock_t *lock)
{
    if (LOAD(lock->owner) != recxl_sys_self() && !omp_test_lock(&lock->lock)) {
        return 0;
    }
    STORE(lock->owner, recxl_sys_self());
    return ++lock->depth;
}

void omp_unset_nest_lock(omp_nest_lock_t *lock)
{
    if (--lock->depth == 0) {
        STORE(lock->owner, 0);
        omp_unset_lock(&lock->lock);
    }
}

/* clang gives each name a global of zeroes. */
void __kmpc_critical(CALLER, omp_lock_t *name)
{
    take_lock(name, "an OpenMP critical section");
}

ALSO(__kmpc_critical, __kmpc_critical_with_hint);

void __kmpc_end_critical(CALLER, omp_lock_t *name)
{
    omp_unset_lock(name);
}

/*
 * 1 tells the thread to add its own copies to the result. Thus no other thread sees those copies,
 * and they stay private. clang itself calls the barrier after a reduction that needs one.
 */
int32_t __kmpc_reduce(CALLER)
{
    if (here.team != NULL) {
        take_lock(&here.team->reduction, "an OpenMP reduction");
    }
    return 1;
}

void __kmpc_end_reduce(CALLER)
{
    if (here.team != NULL) {
        omp_unset_lock(&here.team->reduction);
    }
}

ALSO(__kmpc_reduce, __kmpc_reduce_nowait);
ALSO(__kmpc_end_reduce, __kmpc_end_reduce_nowait);

/* The team's count is never behind a thread's own, and is level with it only for the first. */
int32_t __kmpc_single(CALLER)
{
    if (here.team == NULL) {
        return 1;
    }
    uint64_t met = here.progress.singles++;
    return LOAD(here.team->singles) == met &&
           __sync_bool_compare_and_swap(&here.team->singles, met, met + 1);
}

void __kmpc_copyprivate(CALLER, UNUSED size_t bytes, void *variables,
                        void (*copy)(void *to, void *from), int32_t is_source)
{
    if (here.team == NULL) {
        return;
    }
    if (is_source) {
        here.team->copied = variables;
    }
    team_barrier();
    if (!is_source) {
        copy(variables, here.team->copied);
    }
    team_barrier();
}

int32_t __kmpc_masked(CALLER, int32_t number)
{
    return here.number == number;
}

int32_t __kmpc_master(CALLER)
{
    return here.number == 0;
}

void __kmpc_end_single(CALLER)
{
}

ALSO(__kmpc_end_single, __kmpc_end_masked);
ALSO(__kmpc_end_single, __kmpc_end_master);

void __kmpc_flush(UNUSED const void *source)
{
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}
