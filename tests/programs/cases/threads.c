/* Threads, and all that they wait for. */
#include <errno.h>
#include <fenv.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

#include "case.h"

enum {
    ROUNDS = 10
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_spinlock_t spinlock;
static pthread_barrier_t barrier;
static sem_t semaphore;
static int counts[7];

static void count_once(void)
{
    counts[5]++;
}

static void *count_under_locks(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        pthread_once(&once, count_once);
        pthread_mutex_lock(&mutex);
        counts[0]++;
        pthread_mutex_unlock(&mutex);
        CHECK(pthread_mutex_lock(&recursive) == 0 && pthread_mutex_trylock(&recursive) == 0);
        pthread_mutex_unlock(&recursive);
        counts[1]++;
        pthread_mutex_unlock(&recursive);
        pthread_spin_lock(&spinlock);
        counts[2]++;
        pthread_spin_unlock(&spinlock);
        pthread_rwlock_wrlock(&rwlock);
        counts[3]++;
        pthread_rwlock_unlock(&rwlock);
        sem_wait(&semaphore);
        counts[4]++;
        sem_post(&semaphore);
        if (pthread_barrier_wait(&barrier) != 0) {
            counts[6]++;
        }
        pthread_rwlock_rdlock(&rwlock);
        CHECK(counts[3] >= (i + 1) * 40 && pthread_rwlock_trywrlock(&rwlock) == EBUSY);
        pthread_rwlock_unlock(&rwlock);
    }
    return unused;
}

/* With more threads than the cluster has cores. */
static void locks(void)
{
    pthread_spin_init(&spinlock, 0);
    pthread_barrier_init(&barrier, NULL, 40);
    sem_init(&semaphore, 0, 1);
    in_threads(40, count_under_locks);
    for (int i = 0; i < 5; i++) {
        CHECK(counts[i] == 40 * ROUNDS);
    }
    CHECK(counts[5] == 1 && counts[6] == ROUNDS && pthread_barrier_destroy(&barrier) == 0);
}

static int waiting;
static int woken;

static void *wait_once(void *unused)
{
    pthread_mutex_lock(&mutex);
    waiting++;
    pthread_cond_wait(&condition, &mutex);
    woken++;
    pthread_mutex_unlock(&mutex);
    return unused;
}

static int under_mutex(const int *count)
{
    pthread_mutex_lock(&mutex);
    int value = *count;
    pthread_mutex_unlock(&mutex);
    return value;
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void conditions(void)
{
    pthread_t threads[THREADS];
    pthread_cond_signal(&condition);
    for (int i = 0; i < THREADS; i++) {
        threads[i] = spawn(wait_once, NULL);
    }
    while (under_mutex(&waiting) < THREADS) {
    }
    for (int i = 0; i < 3; i++) {
        usleep(1000);
        CHECK(under_mutex(&woken) == i);
        pthread_cond_signal(&condition);
    }
    pthread_cond_broadcast(&condition);
    for (int i = 0; i < THREADS; i++) {
        join(threads[i]);
    }
    struct timespec deadline = {time(NULL) + 3600, 0};
    pthread_mutex_lock(&mutex);
    CHECK(pthread_cond_timedwait(&condition, &mutex, &deadline) == ETIMEDOUT);
    CHECK(time(NULL) == deadline.tv_sec && pthread_cond_destroy(&condition) == 0);
}

static volatile int flag;
static atomic_int taken = 1;
static int plain_flag;

static void *spin(void *number)
{
    long rounds = 0;
    switch (*(int *)number) {
    case 0:
        sleep(5);
        flag = 1;
        taken = 0;
        pthread_mutex_lock(&mutex);
        plain_flag = 1;
        pthread_mutex_unlock(&mutex);
        break;
    case 1:
        while (!flag) {
        }
        break;
    case 2:
        while (!flag) {
            rounds++;
        }
        break;
    case 3:
        while (atomic_exchange(&taken, 1)) {
            __builtin_ia32_pause();
        }
        break;
    case 4:
        while (!plain_flag) {
            sched_yield();
        }
        break;
    case 5:
        while (!under_mutex(&plain_flag)) {
        }
        break;
    default:
        while (!flag) {
            usleep(1);
        }
    }
    CHECK(seconds() >= 5 && seconds() < 5.001);
    __atomic_fetch_add(&counts[0], rounds > 0, __ATOMIC_RELAXED);
    return NULL;
}

/* Five seconds of spinning would be billions of accesses. */
static void spins(void)
{
    in_threads(THREADS, spin);
    CHECK(counts[0] == 1);
}

static void *poll_a_while(void *unused)
{
    for (int i = 0; i < 5000 && !flag; i++) {
    }
    flag = 1;
    return unused;
}

static void bounded_spin(void)
{
    join(spawn(poll_a_while, NULL));
}

static __thread int mine = 100;
static pthread_key_t key;
static atomic_int cleaned;

static void clean(void *amount)
{
    cleaned += *(int *)amount;
}

static void *keep_to_itself(void *number)
{
    int mode = *(int *)number % 2 ? FE_UPWARD : FE_DOWNWARD;
    mine += *(int *)number;
    pthread_setspecific(key, number);
    fesetround(mode);
    CHECK(fopen("/no/such/file", "r") == NULL);
    pthread_barrier_wait(&barrier);
    CHECK(errno == ENOENT && fegetround() == mode && mine == 100 + *(int *)number);
    pthread_cleanup_push(clean, number);
    pthread_exit(NULL);
    pthread_cleanup_pop(0);
}

static void locals(void)
{
    pthread_barrier_init(&barrier, NULL, 40);
    pthread_key_create(&key, clean);
    in_threads(40, keep_to_itself);
    CHECK(mine == 100 && cleaned == 39 * 40);
}

static void *end_with_the_lock(void *lock)
{
    pthread_mutex_lock(lock);
    return lock;
}

static int answer(void *unused)
{
    (void)unused;
    return 42;
}

static void *say_last(void *unused)
{
    usleep(100);
    puts("endings is done");
    return unused;
}

static void endings(void)
{
    pthread_mutexattr_t robust;
    pthread_mutexattr_init(&robust);
    pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(&mutex, &robust);
    CHECK(join(spawn(end_with_the_lock, &mutex)) == &mutex);
    CHECK(pthread_mutex_lock(&mutex) == EOWNERDEAD && pthread_mutex_unlock(&mutex) == 0);
    CHECK(pthread_mutex_lock(&mutex) == ENOTRECOVERABLE);
    thrd_t thread;
    int result = 0;
    CHECK(thrd_create(&thread, answer, NULL) == thrd_success);
    CHECK(thrd_join(thread, &result) == thrd_success && result == 42);
    pthread_detach(spawn(say_last, NULL));
    pthread_exit(NULL);
}

static char *passed[THREADS];

static void *trade_blocks(void *number)
{
    int self = *(int *)number;
    for (int i = 0; i < ROUNDS; i++) {
        size_t size = (size_t)1 << (3 + (i + self) % 14);
        char *zeroes = calloc(size, 1);
        char *aligned = aligned_alloc(256, size);
        CHECK(zeroes != NULL && memchr(zeroes, 1, size) == NULL && (uintptr_t)aligned % 256 == 0);
        memset(zeroes, 1, size);
        free(aligned);
        passed[self] = realloc(zeroes, 3 * size); /* NOLINT(*realloc-usage) */
        pthread_barrier_wait(&barrier);
        CHECK(passed[(self + 1) % THREADS][7] == 1);
        free(passed[(self + 1) % THREADS]);
        pthread_barrier_wait(&barrier);
    }
    return NULL;
}

static void heap(void)
{
    static void *volatile too_large;
    pthread_barrier_init(&barrier, NULL, THREADS);
    in_threads(THREADS, trade_blocks);
    too_large = malloc((size_t)1 << 50);
    CHECK(too_large == NULL);
}

static void *read_clock(void *unused)
{
    CHECK(time(NULL) == 3);
    return unused;
}

/* Only cn0 runs the set-up. */
static void clocks(void)
{
    sleep(3);
    in_threads(THREADS, read_clock);
}

int main(int argc, char **argv)
{
    CASE(locks)
    CASE(conditions)
    CASE(spins)
    CASE(bounded_spin)
    CASE(locals)
    CASE(endings)
    CASE(heap)
    CASE(clocks)
    return EXIT_FAILURE;
}
