/* Locks of every kind: their attributes, their fairness, and the death of a CN. */
#include <errno.h>
#include <limits.h>
#include <recxl.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "case.h"

enum kind {
    MUTEX,
    SPIN,
    WRITE,
    SEMAPHORE,
    READ,
    TEST_AND_SET,
    TEST_FIRST,     /* test-and-test-and-set */
    ATOMIC_RELEASE, /* the same, and freed by an atomic */
};

static _Alignas(64) pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Alignas(64) pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static _Alignas(64) pthread_spinlock_t spinlock;
static _Alignas(64) sem_t semaphore;
static _Alignas(64) atomic_int own_lock;
static _Alignas(64) volatile int count;
static _Alignas(64) int threads;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static enum kind kind;
static int held_us;

static void take(enum kind which)
{
    switch (which) {
    case MUTEX:
        CHECK(pthread_mutex_lock(&mutex) == 0);
        break;
    case SPIN:
        CHECK(pthread_spin_lock(&spinlock) == 0);
        break;
    case WRITE:
    case READ:
        CHECK((which == READ ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&rwlock) == 0);
        break;
    case SEMAPHORE:
        CHECK(sem_wait(&semaphore) == 0);
        break;
    default:
        while ((which != TEST_AND_SET && own_lock != 0) || atomic_exchange(&own_lock, 1) != 0) {
        }
    }
}

static void give(enum kind which)
{
    if (which == MUTEX) {
        pthread_mutex_unlock(&mutex);
    } else if (which == SPIN) {
        pthread_spin_unlock(&spinlock);
    } else if (which == WRITE || which == READ) {
        pthread_rwlock_unlock(&rwlock);
    } else if (which == SEMAPHORE) {
        sem_post(&semaphore);
    } else if (which == ATOMIC_RELEASE) {
        atomic_exchange(&own_lock, 0);
    } else {
        atomic_store_explicit(&own_lock, 0, memory_order_release);
    }
}

static struct timespec in_us(long us)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    long ns = time.tv_nsec + us * 1000;
    return (struct timespec){time.tv_sec + ns / 1000000000, ns % 1000000000};
}

/* The clock and the count of rounds keep the spin detector from putting a poller to sleep. */
static void *arrive_and_poll(void *unused)
{
    take(kind == READ ? WRITE : kind);
    count++;
    give(kind == READ ? WRITE : kind);
    for (int seen = 0, rounds = 0; seen < threads; rounds++) {
        take(kind);
        seen = count;
        usleep((useconds_t)held_us);
        give(kind);
        CHECK(in_us(0).tv_nsec < 100000000 && rounds < 1000000);
    }
    return unused;
}

static void poll_until_all_came(enum kind first, enum kind last)
{
    for (kind = first; kind <= last; kind++) {
        for (held_us = 0; held_us <= 2; held_us += 2) {
            count = 0;
            in_threads(threads, arrive_and_poll);
        }
    }
}

static void fairness(void)
{
    poll_until_all_came(MUTEX, READ);
}

static void own_fairness(void)
{
    poll_until_all_came(TEST_AND_SET, ATOMIC_RELEASE);
}

static void *poll_asleep(void *number)
{
    int seen = 0;
    if (*(int *)number == 0) {
        take(SPIN);
        sleep(5);
        give(SPIN);
        count = 1;
    }
    while (*(int *)number == 1 && pthread_spin_trylock(&spinlock) != 0) {
    }
    while (*(int *)number > 1 && !seen) {
        take(MUTEX);
        seen = count;
        give(MUTEX);
    }
    return NULL;
}

/* Five seconds of contention would be millions of hand-offs. */
static void pollers(void)
{
    in_threads(threads, poll_asleep);
}

static void make_mutex(int type, int robustness)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, type);
    pthread_mutexattr_setrobust(&attributes, robustness);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    CHECK(pthread_mutex_init(&mutex, &attributes) == 0);
}

static void *meet_held_mutex(void *unlocks)
{
    struct timespec soon = in_us(20);
    CHECK(pthread_mutex_trylock(&mutex) == EBUSY && pthread_mutex_destroy(&mutex) == EBUSY);
    CHECK(pthread_mutex_clocklock(&mutex, CLOCK_PROCESS_CPUTIME_ID, &soon) == EINVAL);
    CHECK(pthread_mutex_timedlock(&mutex, &soon) == ETIMEDOUT);
    CHECK(in_us(0).tv_nsec >= soon.tv_nsec);
    CHECK(pthread_mutex_unlock(&mutex) == (unlocks != NULL ? 0 : EPERM));
    return NULL;
}

static void *end_with_mutex(void *unused)
{
    take(MUTEX);
    take(MUTEX);
    usleep(50);
    return unused;
}

static void mutex_types(void)
{
    make_mutex(PTHREAD_MUTEX_ERRORCHECK, PTHREAD_MUTEX_STALLED);
    CHECK(pthread_cond_wait(&condition, &mutex) == EPERM);
    take(MUTEX);
    CHECK(pthread_mutex_lock(&mutex) == EDEADLK && pthread_mutex_trylock(&mutex) == EBUSY);
    join(spawn(meet_held_mutex, NULL));
    make_mutex(PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_STALLED); /* that frees it */
    take(MUTEX);
    join(spawn(meet_held_mutex, &mutex));
    CHECK(pthread_mutex_trylock(&mutex) == 0 && pthread_mutex_unlock(&mutex) == 0);
    make_mutex(PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ROBUST);
    pthread_t thread = spawn(end_with_mutex, NULL);
    usleep(30);
    CHECK(pthread_mutex_lock(&mutex) == EOWNERDEAD && pthread_mutex_consistent(&mutex) == 0);
    CHECK(pthread_mutex_consistent(&mutex) == EINVAL && pthread_mutex_unlock(&mutex) == 0);
    CHECK(pthread_mutex_unlock(&mutex) == EPERM && pthread_mutex_destroy(&mutex) == 0);
    join(thread);
}

static void *write_once(void *unused)
{
    take(WRITE);
    CHECK(pthread_rwlock_rdlock(&rwlock) == EDEADLK && pthread_rwlock_wrlock(&rwlock) == EDEADLK);
    give(WRITE);
    return unused;
}

static void *read_past_writer(void *is_stopped)
{
    struct timespec later = in_us(20000);
    CHECK(pthread_rwlock_tryrdlock(&rwlock) == (is_stopped != NULL ? EBUSY : 0));
    if (is_stopped != NULL) {
        CHECK(pthread_rwlock_timedrdlock(&rwlock, &later) == ETIMEDOUT);
        return NULL;
    }
    take(READ);
    give(READ);
    give(READ);
    take(READ);
    give(READ);
    return NULL;
}

static void rwlock_kinds(void)
{
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
    for (int prefers_writers = 0; prefers_writers <= 1; prefers_writers++) {
        pthread_rwlock_init(&rwlock, &attributes);
        take(READ);
        pthread_t writer = spawn(write_once, NULL);
        usleep(50);
        join(spawn(read_past_writer, prefers_writers ? &rwlock : NULL));
        give(READ);
        join(writer);
        pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    }
    CHECK(pthread_rwlock_timedwrlock(&rwlock, &(struct timespec){0, -1}) == EINVAL);
}

static void *meet_twice(void *unused)
{
    for (int i = 0; i < 2; i++) {
        __atomic_fetch_add(&count, pthread_barrier_wait(&barrier) != 0, __ATOMIC_RELAXED);
    }
    return unused;
}

static void *meet_once(void *unused)
{
    __atomic_fetch_add(&count, pthread_barrier_wait(&barrier) != 0, __ATOMIC_RELAXED);
    return unused;
}

/* The first calls are in the set-up. */
static void attributes(void)
{
    int value = 0;
    struct timespec soon = in_us(20);
    CHECK(sem_trywait(&semaphore) == 0);
    CHECK(sem_trywait(&semaphore) == -1 && errno == EAGAIN);
    CHECK(sem_clockwait(&semaphore, CLOCK_MONOTONIC, &soon) == -1 && errno == ETIMEDOUT);
    CHECK(sem_init(&semaphore, 1, SEM_VALUE_MAX) == 0 && sem_post(&semaphore) == -1);
    CHECK(errno == EOVERFLOW && sem_getvalue(&semaphore, &value) == 0 && value == SEM_VALUE_MAX);
    CHECK(pthread_barrier_init(&barrier, NULL, 0) == EINVAL);
    mutex_types();
    rwlock_kinds();

    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&condition, &monotonic);
    make_mutex(PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_STALLED);
    soon = in_us(100);
    take(MUTEX);
    CHECK(pthread_cond_timedwait(&condition, &mutex, &soon) == ETIMEDOUT);
    CHECK(in_us(0).tv_nsec >= soon.tv_nsec && in_us(-20).tv_nsec < soon.tv_nsec);

    pthread_barrier_init(&barrier, NULL, 13); /* an uneven share for each CN */
    in_threads(13, meet_twice);
    pthread_barrier_destroy(&barrier);
    pthread_barrier_init(&barrier, NULL, 5); /* fewer than there are threads */
    in_threads(20, meet_once);
    CHECK(count == 2 + 4);
}

static volatile int copy;

static void repair(int outcome)
{
    CHECK(outcome == 0 || outcome == EOWNERDEAD);
    if (outcome == EOWNERDEAD) {
        CHECK(recxl_last_recovery(&(struct recxl_recovery){0}));
        copy = count;
        CHECK(pthread_mutex_consistent(&mutex) == 0);
    }
}

/* Every other thread is impatient. All wait for a count that threads of cn0 and cn3 reach. */
static void *count_and_signal(void *number)
{
    static atomic_int steady;
    int self = *(int *)number;
    int is_steady = recxl_node_id() % 3 == 0 && steady++ < threads / 2;
    for (int i = 0; i < 4; i++) {
        int outcome = self % 2 == 0 ? pthread_mutex_lock(&mutex) : ETIMEDOUT;
        while (outcome == ETIMEDOUT) {
            struct timespec soon = in_us(3L * self);
            outcome = pthread_mutex_timedlock(&mutex, &soon);
        }
        repair(outcome);
        CHECK(copy == count);
        count += is_steady ? 1 : 1000;
        (is_steady || i % 2 ? pthread_cond_broadcast : pthread_cond_signal)(&condition);
        copy = count;
        while (count % 1000 < (i + 1) * threads / 2) {
            repair(pthread_cond_wait(&condition, &mutex));
        }
        give(MUTEX);
    }
    return NULL;
}

/* With four CNs, of which cn1 and cn2 may die at any time. */
static void dead_holders(void)
{
    make_mutex(PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_ROBUST);
    in_threads(threads, count_and_signal);
    CHECK(count % 1000 == 4 * threads / 2);
}

static void *queue_up(void *unused)
{
    enum kind which = (enum kind)(__atomic_fetch_add(&held_us, 1, __ATOMIC_RELAXED) % (READ + 1));
    take(which);
    give(which);
    __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED);
    return unused;
}

/* cn1 dies within 100 us, and its threads never get a lock. */
static void dead_waiters(void)
{
    pthread_t all[MOST_THREADS];
    int survivors = 0;
    for (kind = MUTEX; kind < READ; kind++) {
        take(kind);
    }
    for (int i = 0; i < threads; i++) {
        all[i] = spawn(queue_up, NULL);
    }
    usleep(200);
    CHECK(count == 0);
    for (kind = MUTEX; kind < READ; kind++) {
        give(kind);
    }
    for (int i = 0; i < threads; i++) {
        survivors += join(all[i]) == NULL;
    }
    CHECK(count == survivors && survivors >= threads * 3 / 4);
}

int main(int argc, char **argv)
{
    threads = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 12;
    pthread_spin_init(&spinlock, PTHREAD_PROCESS_SHARED);
    sem_init(&semaphore, 0, 1);
    CASE(fairness)
    CASE(own_fairness)
    CASE(pollers)
    CASE(attributes)
    CASE(dead_holders)
    CASE(dead_waiters)
    return EXIT_FAILURE;
}
