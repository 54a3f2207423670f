/*
 * Measures in model time what locks and barriers cost, and prints nanoseconds for each step.
 * Usage: sync_costs KIND THREADS ROUNDS. Main is one of the threads. A first round is not timed.
 *
 *   mutex, spin, rwlock, semaphore   all threads add to one counter under one lock
 *   empty                            all take and free one mutex, which guards nothing
 *   alone                            each thread takes and frees a mutex of its own
 *   barrier, condition               a pthread barrier, and one made of a mutex and a condition
 */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    MOST_THREADS = 1024
};

/* Each has a line of its own, so the data that a lock guards has to move too. */
static struct {
    _Alignas(64) pthread_mutex_t mutex;
    _Alignas(64) pthread_spinlock_t spin;
    _Alignas(64) pthread_rwlock_t rwlock;
    _Alignas(64) sem_t semaphore;
    _Alignas(64) pthread_barrier_t barrier;
    _Alignas(64) pthread_cond_t condition;
    _Alignas(64) long count;
    _Alignas(64) void (*step)(void);
    long threads;
    long rounds;
} shared;

static void mutex(void)
{
    pthread_mutex_lock(&shared.mutex);
    shared.count++;
    pthread_mutex_unlock(&shared.mutex);
}

static void spin(void)
{
    pthread_spin_lock(&shared.spin);
    shared.count++;
    pthread_spin_unlock(&shared.spin);
}

static void rwlock(void)
{
    pthread_rwlock_wrlock(&shared.rwlock);
    shared.count++;
    pthread_rwlock_unlock(&shared.rwlock);
}

static void semaphore(void)
{
    sem_wait(&shared.semaphore);
    shared.count++;
    sem_post(&shared.semaphore);
}

static void empty(void)
{
    pthread_mutex_lock(&shared.mutex);
    pthread_mutex_unlock(&shared.mutex);
}

static void alone(void)
{
    static __thread pthread_mutex_t *own;
    if (own == NULL) {
        own = aligned_alloc(64, 64);
        pthread_mutex_init(own, NULL);
    }
    pthread_mutex_lock(own);
    pthread_mutex_unlock(own);
}

static void barrier(void)
{
    pthread_barrier_wait(&shared.barrier);
}

static void condition(void)
{
    pthread_mutex_lock(&shared.mutex);
    long round = shared.count++ / shared.threads;
    if (shared.count % shared.threads == 0) {
        pthread_cond_broadcast(&shared.condition);
    }
    while (shared.count / shared.threads == round) {
        pthread_cond_wait(&shared.condition, &shared.mutex);
    }
    pthread_mutex_unlock(&shared.mutex);
}

static const struct {
    const char *name;
    void (*step)(void);
    int is_serial; /* the threads' steps come one after another */
} KINDS[] = {
    {"mutex", mutex, 1}, {"spin", spin, 1},   {"rwlock", rwlock, 1},   {"semaphore", semaphore, 1},
    {"empty", empty, 1}, {"alone", alone, 0}, {"barrier", barrier, 0}, {"condition", condition, 0},
};

static double now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

struct span {
    _Alignas(64) double start_ns;
    double end_ns;
};

static void *work(void *span)
{
    void (*step)(void) = shared.step;
    long rounds = shared.rounds;
    step();
    barrier();
    double start_ns = now_ns();
    for (long i = 0; i < rounds; i++) {
        step();
    }
    *(struct span *)span = (struct span){start_ns, now_ns()};
    return NULL;
}

/* From the first thread's start to the last one's end. */
static double run_threads(void)
{
    static pthread_t threads[MOST_THREADS];
    static struct span spans[MOST_THREADS];
    for (long i = 1; i < shared.threads; i++) {
        pthread_create(&threads[i], NULL, work, &spans[i]);
    }
    work(&spans[0]);
    struct span all = spans[0];
    for (long i = 1; i < shared.threads; i++) {
        pthread_join(threads[i], NULL);
        all.start_ns = spans[i].start_ns < all.start_ns ? spans[i].start_ns : all.start_ns;
        all.end_ns = spans[i].end_ns > all.end_ns ? spans[i].end_ns : all.end_ns;
    }
    return all.end_ns - all.start_ns;
}

int main(int argc, char **argv)
{
    int is_serial = 0;
    for (size_t i = 0; argc == 4 && i < sizeof KINDS / sizeof *KINDS; i++) {
        if (strcmp(argv[1], KINDS[i].name) == 0) {
            shared.step = KINDS[i].step;
            shared.threads = strtol(argv[2], NULL, 10);
            shared.rounds = strtol(argv[3], NULL, 10);
            is_serial = KINDS[i].is_serial;
        }
    }
    if (shared.threads < 2 || shared.threads > MOST_THREADS || shared.rounds < 1) {
        fputs("usage: sync_costs mutex|spin|rwlock|semaphore|empty|alone|barrier|condition THREADS "
              "ROUNDS, with 2 to 1024 threads\n",
              stderr);
        return 2;
    }
    pthread_spin_init(&shared.spin, PTHREAD_PROCESS_PRIVATE);
    sem_init(&shared.semaphore, 0, 1);
    pthread_barrier_init(&shared.barrier, NULL, (unsigned)shared.threads);
    double span_ns = run_threads();
    printf("%.0f\n", span_ns / (double)(shared.rounds * (is_serial ? shared.threads : 1)));
    return is_serial && shared.step != empty &&
           shared.count != (shared.rounds + 1) * shared.threads;
}
