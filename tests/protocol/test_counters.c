/* Each core's counters, against arithmetic on the default parameters. */
#include <math.h>

#include "libworker/barrier.h"
#include "libworker/mutex.h"
#include "libworker/workload.h"
#include "tests/protocol/play.h"
#include "tests/support/test.h"

#define SLOT_NS 0.104
#define MISS_NS 268.0
#define REPLICATION_NS 205.0
#define PERSIST_NS 700.0
#define X RECXL_HEAP_START

static struct outcome outcome;

static void run(struct play play)
{
    outcome_free(&outcome);
    outcome = play_run(&play);
    assert_string_equal(result_text(outcome.result, "verdict"), "consistent");
}

static double counter(unsigned core, const char *key)
{
    const json_t *counters = json_array_get(json_object_get(outcome.result, "cores"), core);
    assert_true(json_is_number(json_object_get(counters, key)));
    return result_real(counters, key);
}

static void assert_near(unsigned core, const char *key, double expected, double slack)
{
    if (fabs(counter(core, key) - expected) > slack) {
        fail_msg("core %u has %s = %f, not %f", core, key, counter(core, key), expected);
    }
}

/* With one line in L1 and two in L2. */
static void load_from_every_level(struct recxl_worker *worker)
{
    static const unsigned LINES[] = {0, 0, 0, 0, 1, 0, 1, 2, 0};
    for (size_t i = 0; i < COUNT_OF(LINES); i++) {
        recxl_load(worker, X + line_address(LINES[i]), WORD_BYTES);
    }
    recxl_store(worker, X + line_address(3), WORD_BYTES, 1);
    recxl_load(worker, X + line_address(3), WORD_BYTES);
    recxl_compute(worker, 1000);
}

TEST(each_load_counts_where_it_was_found)
{
    static const char *const OPTIONS[] = {"off", "on"}; /* on bypasses hits.c */
    for (size_t i = 0; i < COUNT_OF(OPTIONS); i++) {
        struct error options;
        error_set(&options,
                  "--protocol wb --set cache.l1_size=64B --set cache.l1_ways=1 --set "
                  "cache.l2_size=128B --set cache.l2_ways=2 --set check.loads=%s",
                  OPTIONS[i]);
        run((struct play){.options = options.text, .threads = {load_from_every_level}});
        assert_near(0, "loads", 10, 0);
        assert_near(0, "load_misses", 3, 0);
        assert_near(0, "l1_hits", 3, 0);
        assert_near(0, "l2_hits", 2, 0);
        assert_near(0, "l3_hits", 1, 0);
        assert_near(0, "forwarded", 1, 0);
        assert_near(0, "stores", 1, 0);
        assert_near(0, "store_misses", 1, 0);
        assert_near(0, "instructions", 1012, 0); /* a worker ends with a fence */
        assert_near(0, "running_ns", 1012 * SLOT_NS, 0.001);
        assert_near(0, "load_ns", 3 * MISS_NS + (2 * 18 + 54) / 2.4, 2);
        assert_near(0, "idle_ns", 0, 0);
    }
}

static void add_twice(struct recxl_worker *worker)
{
    recxl_fetch_add(worker, X, WORD_BYTES, 1);
    recxl_fetch_add(worker, X, WORD_BYTES, 1);
}

static void store_and_fence(struct recxl_worker *worker)
{
    recxl_store(worker, X, WORD_BYTES, 1);
    recxl_fence(worker);
}

TEST(a_fence_has_coherence_apart_from_replication)
{
    static const struct {
        const char *options;
        void (*script)(struct recxl_worker *worker);
        double replication_ns;
    } CASES[] = {
        {"--protocol wb", add_twice, 0},
        {"--protocol wt", add_twice, 2 * PERSIST_NS},
        {"--protocol proactive", add_twice, 2 * REPLICATION_NS},
        {"--protocol baseline", store_and_fence, REPLICATION_NS},
        {"--protocol parallel", store_and_fence, 0}, /* the miss hides it */
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        run((struct play){.options = CASES[i].options, .threads = {CASES[i].script}});
        assert_near(0, "fence_coherence_ns", MISS_NS, 25);
        assert_near(0, "fence_replication_ns", CASES[i].replication_ns, 3);
        assert_near(0, "atomics", CASES[i].script == add_twice ? 2 : 0, 0);
    }
}

static void store_ten(struct recxl_worker *worker)
{
    for (unsigned i = 0; i < 10; i++) {
        recxl_store(worker, X + LINE_BYTES, WORD_BYTES, i);
    }
}

static void store_ten_and_lock(struct recxl_worker *worker)
{
    store_ten(worker);
    recxl_sync_begin(worker, RECXL_SYNC_LOCK);
    recxl_fetch_add(worker, X, WORD_BYTES, 1);
    recxl_sync_end(worker);
}

TEST(earlier_stores_are_not_charged_to_a_lock)
{
    run((struct play){.options = "--protocol wt --set core.store_buffer=4",
                      .threads = {store_ten_and_lock}});
    assert_near(0, "store_buffer_ns", MISS_NS + 6 * PERSIST_NS, 10);
    assert_near(0, "fence_replication_ns", 4 * PERSIST_NS, 10);
    assert_near(0, "lock_ns", MISS_NS + PERSIST_NS, 10);
}

static void hold_the_mutex(struct recxl_worker *worker)
{
    recxl_store(worker, X, WORD_BYTES, 0);
    recxl_mutex_lock(worker, X);
    recxl_sleep_until(worker, 30 * PS_PER_US);
    recxl_mutex_unlock(worker, X);
}

static void await_the_mutex(struct recxl_worker *worker)
{
    recxl_sleep_until(worker, 5 * PS_PER_US);
    recxl_mutex_lock(worker, X);
}

/* Thread 1 comes 20 us late. */
static void meet(struct recxl_worker *worker)
{
    static const uint8_t ZEROES[2 * LINE_BYTES];
    unsigned thread = recxl_thread(worker);
    if (thread == 0) {
        recxl_write(worker, X, ZEROES, sizeof ZEROES);
    }
    recxl_sleep_until(worker, (5 + 20 * thread) * PS_PER_US);
    recxl_barrier_wait(worker, (struct recxl_barrier){X, 2});
}

TEST(waiting_in_a_lock_or_a_barrier_counts_as_that)
{
    run((struct play){.options = "--protocol wb", .threads = {hold_the_mutex, await_the_mutex}});
    assert_near(0, "idle_ns", result_real(outcome.result, "model_time_ns"), 2000);
    assert_near(1, "lock_ns", result_real(outcome.result, "model_time_ns") - 5000, 1);
    assert_near(1, "idle_ns", 5000, 0);
    run((struct play){.options = "--protocol wb", .threads = {meet, meet}});
    assert_near(0, "barrier_ns", 21000, 1000);
    assert_near(1, "barrier_ns", 1500, 1500);
    assert_near(1, "lock_ns", 0, 0);
}

static void compute_long(struct recxl_worker *worker)
{
    recxl_compute(worker, 1000000);
}

TEST(a_killed_core_has_counted_up_to_its_death)
{
    run((struct play){.options = "--kill cn1@26us", .threads = {compute_long, compute_long}});
    assert_near(1, "running_ns", 26000, 0);
    assert_near(1, "instructions", 26000 / SLOT_NS, 1);
    assert_near(1, "dead_ns", result_real(outcome.result, "model_time_ns") - 26000, 0.0001);
    assert_near(0, "dead_ns", 0, 0);
}

static int free_outcome(void **state)
{
    (void)state;
    outcome_free(&outcome);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_load_counts_where_it_was_found),
        cmocka_unit_test(a_fence_has_coherence_apart_from_replication),
        cmocka_unit_test(earlier_stores_are_not_charged_to_a_lock),
        cmocka_unit_test(waiting_in_a_lock_or_a_barrier_counts_as_that),
        cmocka_unit_test(a_killed_core_has_counted_up_to_its_death),
    };
    return cmocka_run_group_tests(tests, NULL, free_outcome);
}
