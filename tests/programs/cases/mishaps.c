/* Programs that go wrong, by themselves or because a node dies. Thread i is on CN i. */
#include <assert.h>
#include <errno.h>
#include <recxl.h>
#include <unistd.h>

#include "case.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static volatile int flag;

static void *increment(void *counter)
{
    ++*(volatile int *)counter; /* NOLINT(*NullDereference) */
    return NULL;
}

static void segfault(void)
{
    puts("before the fault");
    join(spawn(increment, NULL));
}

static __attribute__((noinline)) int descend(const volatile char *above)
{
    volatile char frame[4096];
    frame[0] = *above;
    return flag ? 0 : descend(frame) + frame[0];
}

static void *recurse(void *unused)
{
    descend("");
    return unused;
}

static void overflow(void)
{
    join(spawn(recurse, NULL));
}

static void *insist(void *unused)
{
    assert(flag == 1);
    return unused;
}

static void assertion(void)
{
    join(spawn(insist, NULL));
}

static void forks(void)
{
    CHECK(fork() >= 0);
}

static void *increment_inverse(void *inverse)
{
    return increment((void *)~(uintptr_t)inverse); /* NOLINT(performance-no-int-to-ptr) */
}

static void *lend_thread_data(void *unused)
{
    static __thread int own;
    join(spawn(increment, &own));
    return unused;
}

static void thread_data(void)
{
    join(spawn(lend_thread_data, NULL));
}

/* The pointer is in disguise, so the local is never published. */
static void *lend_a_local(void *unused)
{
    int local = 0;
    join(spawn(increment_inverse,
               (void *)~(uintptr_t)&local)); /* NOLINT(performance-no-int-to-ptr) */
    CHECK(local == 1);
    return unused;
}

static void private_stack(void)
{
    join(spawn(lend_a_local, NULL));
}

static void deadlock(void)
{
    pthread_mutex_lock(&mutex);
    pthread_mutex_lock(&mutex);
}

static void *hold_for_long(void *unused)
{
    pthread_mutex_lock(&mutex);
    usleep(1000);
    flag = 1;
    pthread_barrier_wait(&barrier);
    return unused;
}

static void start_holder(void)
{
    pthread_barrier_init(&barrier, NULL, 2);
    spawn(hold_for_long, NULL);
    usleep(10);
}

static void plain_mutex(void)
{
    start_holder();
    pthread_mutex_lock(&mutex);
}

static void plain_barrier(void)
{
    start_holder();
    pthread_barrier_wait(&barrier);
}

static void counting_spin(void)
{
    long rounds = 0;
    start_holder();
    while (!flag) {
        rounds++;
    }
    printf("%ld\n", rounds);
}

static void *await_signal(void *unused)
{
    pthread_mutex_lock(&mutex);
    pthread_cond_wait(&condition, &mutex);
    pthread_mutex_unlock(&mutex);
    return unused;
}

/* cn1 dies at 50 us. */
static void dead_waiter(void)
{
    pthread_t first = spawn(await_signal, NULL);
    usleep(10);
    pthread_t second = spawn(await_signal, NULL);
    CHECK(join(first) == PTHREAD_CANCELED); /* NOLINT(performance-no-int-to-ptr) */
    pthread_cond_signal(&condition);
    CHECK(join(second) == NULL);
}

static void *print_node(void *unused)
{
    printf("cn%u\n", recxl_node_id());
    return unused;
}

static void print_nodes_after_recovery(uint32_t epoch)
{
    struct recxl_recovery recovery;
    while (!recxl_last_recovery(&recovery) || recovery.epoch < epoch) {
    }
    printf("failed %d, rejoined %d, live %d\n", (int)recovery.failed, (int)recovery.rejoined,
           (int)recxl_live_members());
    for (int i = 0; i < 4; i++) {
        join(spawn(print_node, NULL));
    }
}

/* cn1 dies at 50 us, and is restarted at 500 us. */
static void members(void)
{
    recxl_roi_begin();
    print_nodes_after_recovery(1);
    print_nodes_after_recovery(2);
    recxl_roi_end();
}

static void *print_for_ever(void *unused)
{
    while (!flag) {
        fprintf(stderr, "%.0s", (const char *)&flag);
    }
    return unused;
}

/* cn1 dies while its thread is at cn0, inside the C library. */
static void death_in_libc(void)
{
    CHECK(join(spawn(print_for_ever, NULL)) ==
          PTHREAD_CANCELED); /* NOLINT(performance-no-int-to-ptr) */
}

int main(int argc, char **argv)
{
    CASE(segfault)
    CASE(overflow)
    CASE(assertion)
    CASE(forks)
    CASE(private_stack)
    CASE(thread_data)
    CASE(deadlock)
    CASE(plain_mutex)
    CASE(plain_barrier)
    CASE(counting_spin)
    CASE(dead_waiter)
    CASE(members)
    CASE(death_in_libc)
    return EXIT_FAILURE;
}
