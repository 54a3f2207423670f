/* Pointers to the locals of threads other than main, which are used on other CNs. */
#include <semaphore.h>
#include <setjmp.h>
#include <unistd.h>

#include "case.h"

enum {
    ROUNDS = 20,
    TEXT_BYTES = 64,
};

struct range {
    long from;
    long to;
    long sum;
};

static void *add_up(void *argument) /* NOLINT(misc-no-recursion) */
{
    struct range *range = argument;
    if (range->to - range->from == 1) {
        range->sum = range->from;
        return NULL;
    }
    long middle = (range->from + range->to) / 2;
    struct range halves[] = {{range->from, middle, 0}, {middle, range->to, 0}};
    pthread_t other = spawn(add_up, &halves[1]);
    add_up(&halves[0]);
    join(other);
    range->sum = halves[0].sum + halves[1].sum;
    return NULL;
}

static void fork_join(void)
{
    struct range all = {0, 32, 0};
    add_up(&all);
    CHECK(all.sum == 31 * 32 / 2);
}

struct node {
    struct node *next;
    int waits;
};

static struct node *tail;
static long count;

/* An MCS lock. Its node leaves the thread only through an atomic. */
static void *queue_up(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        struct node node = {NULL, 1};
        struct node *before = &node;
        if (i % 2 == 0 && *(int *)unused % 2 == 0) {
            __asm__ volatile("xchg %0, %1" : "+r"(before), "+m"(tail) : : "memory");
        } else {
            before = __atomic_exchange_n(&tail, &node, __ATOMIC_SEQ_CST);
        }
        if (before != NULL) {
            __atomic_store_n(&before->next, &node, __ATOMIC_RELEASE);
            while (__atomic_load_n(&node.waits, __ATOMIC_ACQUIRE)) {
            }
        }
        count++;
        if (!__sync_bool_compare_and_swap(&tail, &node, NULL)) {
            while (__atomic_load_n(&node.next, __ATOMIC_ACQUIRE) == NULL) {
            }
            __atomic_store_n(&node.next->waits, 0, __ATOMIC_RELEASE);
        }
    }
    return NULL;
}

static void queue_lock(void)
{
    in_threads(THREADS, queue_up);
    CHECK(count == (long)THREADS * ROUNDS && tail == NULL);
}

struct request {
    char text[TEXT_BYTES];
    sem_t done;
    int number;
};

struct parcel {
    char padding[200];
    struct request *request;
};

static struct parcel parcel;
static sem_t posted;

/* Library code reads and writes the other thread's locals, and so does a system call. */
static void *serve(void *unused)
{
    for (int i = 0; i < THREADS; i++) {
        sem_wait(&posted);
        /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        struct request *request = (struct request *)((uintptr_t)parcel.request << 16 >> 16);
        snprintf(request->text, sizeof request->text, "%ld\n", 2 * strtol(request->text, NULL, 10));
        CHECK(write(STDOUT_FILENO, request->text, strlen(request->text)) > 0);
        sem_post(&request->done);
    }
    return unused;
}

/* Each way for the pointer to leave: in a copy, with a tag, from library code, and while on cn0. */
static void *ask(void *number)
{
    struct request request = {.number = *(int *)number};
    struct parcel own = {.request = &request};
    char address[TEXT_BYTES];
    sem_init(&request.done, 0, 0);
    snprintf(request.text, sizeof request.text, "%d", request.number);
    if (request.number % 4 == 0) {
        memcpy(&parcel, &own, sizeof own + (size_t)count);
    } else if (request.number % 4 == 1) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        parcel.request = (struct request *)((uintptr_t)&request | UINT64_C(0xbeef) << 48);
    } else if (request.number % 4 == 2) {
        snprintf(address, sizeof address, "%p", (void *)&request);
        CHECK(sscanf(address, "%p", (void **)&parcel.request) == 1);
    } else {
        flockfile(stdin);
        parcel.request = &request;
        funlockfile(stdin);
    }
    sem_post(&posted);
    sem_wait(&request.done);
    CHECK(strtol(request.text, NULL, 10) == 2L * request.number);
    parcel.request = NULL;
    return NULL;
}

static void requests(void)
{
    sem_init(&posted, 0, 0);
    pthread_t server = spawn(serve, NULL);
    for (int i = 0; i < THREADS; i++) {
        join(spawn(ask, &i));
    }
    join(server);
}

__attribute__((noinline)) static void keep_to_itself(long *local)
{
    static __thread long *volatile kept;
    kept = local;
    ++*kept;
}

static void *work_alone(void *unused)
{
    long local = 0;
    for (int i = 0; i < 100000; i++) {
        keep_to_itself(&local);
    }
    CHECK(local == 100000);
    return unused;
}

static void unpublished(void)
{
    join(spawn(work_alone, NULL));
}

/* With a small heap, it needs the regions of threads that have ended. */
static void many_threads(void)
{
    for (int i = 0; i < 100; i++) {
        struct range range = {0, 2, 0};
        join(spawn(add_up, &range));
        CHECK(range.sum == 1);
    }
}

static long *volatile lent;

static void *lend_and_sleep(void *unused)
{
    long local = 42;
    lent = &local;
    sleep(1);
    lent = NULL;
    return unused;
}

static void outlives_its_node(void)
{
    CHECK(join(spawn(lend_and_sleep, NULL)) == PTHREAD_CANCELED);
    CHECK(*lent == 42);
}

static char shared_text[TEXT_BYTES];
static volatile long ahead[ROUNDS][8];

/* Private stores queue behind shared ones while library code has a shared page open. */
static void *write_and_count(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        volatile unsigned char steps[256] = {0};
        for (int k = 0; k < ROUNDS; k++) {
            ahead[k][0] = i;
        }
        snprintf(shared_text, sizeof shared_text, "%d", i % 10);
        for (int k = 0; k < 200; k++) {
            steps[k] = (unsigned char)k;
        }
        CHECK(((volatile char *)shared_text)[steps[0]] == '0' + i % 10);
    }
    return unused;
}

static void open_pages(void)
{
    join(spawn(write_and_count, NULL));
}

static jmp_buf escape;

__attribute__((noinline)) static void jump_out(int index)
{
    volatile char room[4096];
    room[index] = 1;
    longjmp(escape, room[index]);
}

/* Each jump skips a frame. If their room were not taken back, they would fill the stack. */
static void skipped_frames(void)
{
    volatile char varying[count + 8];
    varying[3] = 7;
    for (volatile int i = 0; i < 10000; i++) {
        if (setjmp(escape) == 0) {
            jump_out(i % 4096);
        }
    }
    CHECK(varying[3] == 7);
}

int main(int argc, char **argv)
{
    CASE(fork_join)
    CASE(queue_lock)
    CASE(requests)
    CASE(unpublished)
    CASE(many_threads)
    CASE(outlives_its_node)
    CASE(open_pages)
    CASE(skipped_frames)
    return EXIT_FAILURE;
}
