/*
 * Parallel regions. A team's workers wait in its barrier, so a region is one round of the barrier
 * to start it and one to end it. The primary thread writes the team's description only while they
 * are in neither a region nor a change of size.
 */
#include <stdarg.h>
#include <stdio.h>

#include "tools/recxl-cc/support/openmp/openmp.h"

#define FOUR(a, i) (a)[i], (a)[(i) + 1], (a)[(i) + 2], (a)[(i) + 3]
#define SIXTEEN(a, i) FOUR(a, i), FOUR(a, (i) + 4), FOUR(a, (i) + 8), FOUR(a, (i) + 12)
#define SIXTY_FOUR(a, i) \
    SIXTEEN(a, i), SIXTEEN(a, (i) + 16), SIXTEEN(a, (i) + 32), SIXTEEN(a, (i) + 48)

struct worker {
    struct worker *next;
    struct team *team;
    int number;
    sem_t recall; /* it waits here while the team is too small to need it */
};

/* The rewriter defines it in a program that has tasks. */
extern const char recxl_program_has_tasks __attribute__((weak));

__thread struct region here;
static __thread struct team *own_team;
static __thread int requested_threads;
static pthread_key_t team_key;

void *allocate(size_t bytes)
{
    void *lines = support_allocate_aligned(LINE, (bytes + LINE - 1) / LINE * LINE, true);
    if (lines == NULL) {
        recxl_sys_refuse("an OpenMP construct while the heap is full");
    }
    return lines;
}

void team_barrier(void)
{
    if (here.team != NULL && &recxl_program_has_tasks != NULL) {
        pool_barrier();
    } else if (here.team != NULL) {
        pthread_barrier_wait(here.barrier);
    }
}

/* On x86-64 a function ignores the arguments that it has no parameters for. */
static void call(outlined *body, int count, NOT_KEPT void *const *arguments)
{
    static const int32_t ZERO = 0;
    int32_t *unused = (int32_t *)&ZERO;
    if (count <= 4) {
        body(unused, unused, FOUR(arguments, 0));
    } else if (count <= 16) {
        body(unused, unused, SIXTEEN(arguments, 0));
    } else {
        body(unused, unused, SIXTY_FOUR(arguments, 0), SIXTY_FOUR(arguments, 64));
    }
}

static void enter_level(int level, struct settings inherited)
{
    int listed = level < LISTED_LEVELS ? environment()->threads[level] : 0;
    here.level = level;
    here.context = (struct context){.settings = inherited};
    here.context.settings.threads = listed != 0 ? listed : inherited.threads;
}

static void take_part(struct team *team, int number)
{
    here = (struct region){.team = team,
                           .barrier = team->barrier,
                           .number = number,
                           .others = team->size - 1,
                           .active = {team->level, number, team->size},
                           .progress = team->progress};
    enter_level(team->level, team->settings);
    call(team->body, team->argument_count, team->arguments);
    team_barrier();
    end_implicit_task();
}

static void *work(void *argument)
{
    struct worker *worker = argument;
    struct team *team = worker->team;
    int number = worker->number;
    for (pthread_barrier_t *barrier = team->barrier;; barrier = team->barrier) {
        for (pthread_barrier_t *next = barrier; next != NULL;) {
            pthread_barrier_wait(barrier);
            if (team->body != NULL) {
                take_part(team, number);
                continue;
            }
            next = number < team->size ? team->barrier : NULL;
            pthread_barrier_wait(barrier);
            barrier = next;
        }
        COUNT_TIME_AS(barrier);
        sem_wait(&worker->recall);
        if (team->size == 0) {
            return NULL;
        }
    }
}

static struct worker *start_worker(struct team *team, int number)
{
    struct worker *worker = allocate(sizeof *worker);
    pthread_t thread;
    worker->team = team;
    worker->number = number;
    sem_init(&worker->recall, 0, 0);
    if (pthread_create(&thread, NULL, work, worker) != 0) {
        recxl_sys_refuse("an OpenMP team while the heap is full");
    }
    return worker;
}

/* The workers read the new size between two rounds of the old barrier, and then use the other. */
static void resize(struct team *team, int size)
{
    pthread_barrier_t *old = team->barrier;
    int old_size = team->size;
    team->body = NULL;
    team->size = size;
    team->barrier = &team->barriers[old == &team->barriers[0]];
    pthread_barrier_init(team->barrier, NULL, (unsigned)size);
    if (old != NULL) {
        pthread_barrier_wait(old);
        pthread_barrier_wait(old);
    }
    if (&recxl_program_has_tasks != NULL) {
        free(team->pool);
        team->pool = pool_create(size);
    }
    struct worker **link = &team->workers;
    for (int number = 1; number < size; number++, link = &(*link)->next) {
        if (*link == NULL) {
            *link = start_worker(team, number);
        } else if (number >= old_size) {
            sem_post(&(*link)->recall);
        }
    }
}

static void dismiss(void *argument)
{
    struct team *team = argument;
    resize(team, 1);
    team->size = 0;
    for (struct worker *worker = team->workers; worker != NULL; worker = worker->next) {
        sem_post(&worker->recall);
    }
    own_team = NULL;
}

static void create_key(void)
{
    pthread_key_create(&team_key, dismiss);
}

static struct team *team_of_size(int size)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (own_team == NULL) {
        own_team = allocate(sizeof *own_team);
        own_team->is_led_by_main = is_main_thread();
        omp_init_lock(&own_team->reduction);
        pthread_once(&once, create_key);
        pthread_setspecific(team_key, own_team);
    }
    if (own_team->size != size) {
        resize(own_team, size);
    }
    return own_team;
}

static int choose_size(void)
{
    static bool has_warned;
    int size = requested_threads > 0 ? requested_threads : settings()->threads;
    requested_threads = 0;
    if (here.active.level != 0 && size > 1 && settings()->active_levels > 1 && !LOAD(has_warned) &&
        !__atomic_exchange_n(&has_warned, true, __ATOMIC_SEQ_CST)) {
        fputs("recxl: warning: a nested OpenMP region runs on one thread\n", stderr);
    }
    if (here.active.level != 0 || settings()->active_levels == 0) {
        return 1;
    }
    size = size < environment()->thread_limit ? size : environment()->thread_limit;
    if (size > MOST_THREADS) {
        recxl_sys_refuse("an OpenMP team of more than 4,096 threads");
    }
    return size;
}

static void enter_alone(void)
{
    enter_level(here.level + 1, *settings());
    here.team = NULL;
    here.number = here.others = 0;
}

void __kmpc_fork_call(UNUSED const void *source, int32_t count, outlined *body, ...)
{
    if (count > MOST_SHARED_VARIABLES) {
        recxl_sys_refuse("an OpenMP region that uses more than 128 of its function's variables");
    }
    int size = choose_size();
    struct region outer = here;
    struct team *team = size > 1 ? team_of_size(size) : NULL;
    void *own[MOST_SHARED_VARIABLES] = {0};
    va_list args;
    va_start(args, body);
    for (int i = 0; i < count; i++) {
        (team != NULL ? team->arguments : own)[i] = va_arg(args, void *);
    }
    va_end(args);
    if (team == NULL) {
        recxl_sys_end_setup();
        enter_alone();
        call(body, count, own);
    } else {
        struct settings inherited = *settings();
        team->argument_count = count;
        team->level = here.level + 1;
        team->settings = inherited;
        team->body = body;
        pthread_barrier_wait(team->barrier);
        take_part(team, 0);
        team->progress = here.progress;
    }
    here = outer;
}

void __kmpc_serialized_parallel(CALLER)
{
    struct region *outer = allocate(sizeof *outer);
    requested_threads = 0;
    *outer = here;
    enter_alone();
    here.outer = outer;
    recxl_sys_end_setup();
}

void __kmpc_end_serialized_parallel(CALLER)
{
    struct region *outer = here.outer;
    here = *outer;
    free(outer);
}

void __kmpc_push_num_threads(CALLER, int32_t threads)
{
    requested_threads = threads;
}

/* A thread's number decides its CN. */
void __kmpc_push_proc_bind(CALLER, UNUSED int policy)
{
}

int32_t __kmpc_global_thread_num(UNUSED const void *source)
{
    return 0;
}

void __kmpc_barrier(CALLER)
{
    team_barrier();
}
