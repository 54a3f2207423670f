/* The mutex, the barrier and the heap's bounds, each under a small workload of its own. */
#include <inttypes.h>
#include <stdlib.h>

#include "libnode/line.h"
#include "libworker/barrier.h"
#include "libworker/heap.h"
#include "libworker/mutex.h"
#include "tests/workloads/rig.h"

enum {
    MUTEX = RECXL_HEAP_START,
    COUNTER = MUTEX + LINE_BYTES,
    SLOTS = COUNTER + LINE_BYTES, /* a word for each thread */
    BARRIER = SLOTS + LINE_BYTES,
    HEAP_END = BARRIER + 2 * LINE_BYTES,
    ROUNDS = 5,
};

/* The state is the number of workers, which is at most eight. */
static void *lay_out(struct recxl_plan *plan)
{
    struct recxl_params params = {.plan = plan};
    recxl_heap_alloc(&params, "heap", 1, HEAP_END - RECXL_HEAP_START);
    return memcpy(mem_alloc(1, sizeof plan->workers), &plan->workers, sizeof plan->workers);
}

#define WORKLOAD(function) \
    (&(struct recxl_workload){.prepare = lay_out, .work = (function), .destroy = free})

static void count_under_the_mutex(void *state, struct recxl_worker *worker)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        if (recxl_mutex_lock(worker, MUTEX)) {
            recxl_check_failed(worker, "told of a death that did not happen");
        }
        uint64_t count = recxl_load(worker, COUNTER, WORD_BYTES) + 1;
        recxl_compute(worker, 2000);
        recxl_store(worker, COUNTER, WORD_BYTES, count);
        recxl_mutex_unlock(worker, MUTEX);
        if (count == (uint64_t)ROUNDS * *(unsigned *)state) {
            recxl_printf(worker, "counted %" PRIu64, count);
        }
    }
}

TEST(a_mutex_lets_no_increment_get_lost)
{
    for (unsigned seed = 1; seed <= 10; seed++) {
        struct outcome outcome = run(WORKLOAD(count_under_the_mutex),
                                     "--cores 2 --set fabric.jitter=300ns --seed %u", seed);
        assert_string_equal(passed(outcome).output, "counted 40");
    }
}

/* Thread 0 takes the mutex first. It and thread 1 keep it for 100us, and so die with it. */
static void inherit_the_mutex(void *state, struct recxl_worker *worker)
{
    (void)state;
    unsigned thread = recxl_thread(worker);
    recxl_compute(worker, (uint64_t)thread * thread * 50000);
    enum recxl_mutex_state before = recxl_mutex_peek(worker, MUTEX);
    bool told = recxl_mutex_lock(worker, MUTEX);
    static const char *const STATES[] = {"free", "held", "abandoned"};
    recxl_printf(worker, "%u:%s%s ", thread, STATES[before], told ? ",told" : "");
    recxl_compute(worker, thread <= 1 ? 1000000 : 0);
    recxl_mutex_unlock(worker, MUTEX);
}

TEST(only_the_next_owner_is_told_of_each_death)
{
    struct outcome outcome =
        run(WORKLOAD(inherit_the_mutex), "--cores 1 --kill cn0@8us --kill cn1@15us");
    assert_string_equal(passed(outcome).output, "0:free 1:held,told 2:abandoned,told 3:free ");
}

static void meet_in_rounds(void *state, struct recxl_worker *worker)
{
    struct recxl_barrier barrier = {BARRIER, *(unsigned *)state};
    unsigned thread = recxl_thread(worker);
    for (uint64_t round = 1; round <= ROUNDS; round++) {
        recxl_compute(worker, (thread + round) % barrier.threads * 5000);
        recxl_store(worker, SLOTS + (uint64_t)thread * WORD_BYTES, WORD_BYTES, round);
        recxl_barrier_wait(worker, barrier);
        for (unsigned other = 0; other < barrier.threads; other++) {
            if (recxl_load(worker, SLOTS + (uint64_t)other * WORD_BYTES, WORD_BYTES) < round &&
                !recxl_thread_died(worker, other)) {
                recxl_check_failed(worker, "thread %u was not waited for", other);
            }
        }
    }
    recxl_printf(worker, "%u", thread);
}

TEST(a_barrier_waits_for_every_thread)
{
    assert_int_equal(strlen(passed(run(WORKLOAD(meet_in_rounds), "--cores 2")).output), 8);
}

TEST(a_barrier_outlives_its_leader_and_the_next_at_any_moment)
{
    for (unsigned ns = 0; ns < 15000; ns += 130) {
        struct outcome outcome =
            run(WORKLOAD(meet_in_rounds), "--cores 2 --kill cn0@%uns --kill cn1@%uns", ns,
                ns * 7 % 15000);
        assert_int_equal(strspn(passed(outcome).output, "2367"), 4);
    }
}

static void load_address_zero(void *state, struct recxl_worker *worker)
{
    (void)state;
    recxl_load(worker, 0, 4);
}

static void store_over_the_end(void *state, struct recxl_worker *worker)
{
    (void)state;
    recxl_store(worker, HEAP_END - 8 + (recxl_thread(worker) == 5), WORD_BYTES, 1);
}

static void read_around_the_address_space(void *state, struct recxl_worker *worker)
{
    recxl_read(worker, UINT64_MAX - 1, state, 4);
}

static void add_across_lines(void *state, struct recxl_worker *worker)
{
    (void)state;
    recxl_fetch_add(worker, COUNTER - 4, WORD_BYTES, 1);
}

static const char *failure_of(const struct recxl_workload *workload)
{
    return with_verdict("failed", run(workload, "--cores 2")).reasons;
}

TEST(an_impossible_access_ends_the_run_and_is_described)
{
    assert_string_equal(failure_of(WORKLOAD(store_over_the_end)),
                        "thread 5 (cn1 core 1) made a store of 8 bytes at 0x1139, outside the heap "
                        "(the heap is 0x1000 to 0x1140)\n");
    assert_contains(failure_of(WORKLOAD(load_address_zero)), "4 bytes at 0x0, outside the heap");
    assert_contains(failure_of(WORKLOAD(read_around_the_address_space)), "outside the heap");
    assert_contains(failure_of(WORKLOAD(add_across_lines)), "8 bytes at 0x103c");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_mutex_lets_no_increment_get_lost),
        RIG_TEST(only_the_next_owner_is_told_of_each_death),
        RIG_TEST(a_barrier_waits_for_every_thread),
        RIG_TEST(a_barrier_outlives_its_leader_and_the_next_at_any_moment),
        RIG_TEST(an_impossible_access_ends_the_run_and_is_described),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
