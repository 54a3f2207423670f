/*
 * A work queue that loses a node and still prints the exact answer: how many primes lie below a
 * limit. Each item is a range of numbers.
 *
 *   recxl-cc -O2 -pthread work_queue.c -o work_queue
 *   recxl run --kill cn2@100us -- ./work_queue
 *
 * A dead thread's stores survive up to some point in their order. So an item is finished by one
 * last store, the update under the lock can be repeated, and main hands out again whatever is not
 * finished once every thread has been joined.
 */
#include <errno.h>
#include <pthread.h>
#include <recxl.h>
#include <stdatomic.h>
#include <stdio.h>

enum {
    THREADS = 15,
    ITEMS = 400,
    NUMBERS_PER_ITEM = 250,
};

static struct item {
    int primes;
    atomic_int is_finished;
} items[ITEMS];

static pthread_mutex_t lock;
static int next_item;

static int is_prime(int number)
{
    for (int divisor = 2; divisor * divisor <= number; divisor++) {
        if (number % divisor == 0) {
            return 0;
        }
    }
    return number >= 2;
}

static int take_item(void)
{
    if (pthread_mutex_lock(&lock) == EOWNERDEAD) {
        pthread_mutex_consistent(&lock); /* one word cannot be half updated */
    }
    while (next_item < ITEMS && items[next_item].is_finished) {
        next_item++;
    }
    int item = next_item < ITEMS ? next_item++ : -1;
    pthread_mutex_unlock(&lock);
    return item;
}

static void *work(void *unused)
{
    for (int item; (item = take_item()) >= 0;) {
        int primes = 0;
        for (int i = 0; i < NUMBERS_PER_ITEM; i++) {
            primes += is_prime(item * NUMBERS_PER_ITEM + i);
        }
        items[item].primes = primes;
        atomic_store_explicit(&items[item].is_finished, 1, memory_order_release);
    }
    return unused;
}

/* Returns how many of the threads died. */
static int run_round(void)
{
    pthread_t threads[THREADS];
    int dead = 0;
    next_item = 0;
    for (int i = 0; i < THREADS; i++) {
        pthread_create(&threads[i], NULL, work, NULL);
    }
    for (int i = 0; i < THREADS; i++) {
        void *result = NULL;
        pthread_join(threads[i], &result);
        dead += result == PTHREAD_CANCELED; /* NOLINT(performance-no-int-to-ptr) */
    }
    return dead;
}

int main(void)
{
    pthread_mutexattr_t robust;
    pthread_mutexattr_init(&robust);
    pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(&lock, &robust);

    recxl_roi_begin();
    for (int dead; (dead = run_round()) > 0;) {
        printf("%d threads died; %d of %u nodes go on\n", dead,
               __builtin_popcountll(recxl_live_members()), recxl_node_count());
    }
    recxl_roi_end();

    int primes = 0;
    for (int item = 0; item < ITEMS; item++) {
        primes += items[item].primes;
    }
    printf("%d primes below %d\n", primes, ITEMS * NUMBERS_PER_ITEM);
    return 0;
}
