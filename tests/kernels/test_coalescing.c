/* core.coalescing=adaptive, against the two fixed settings. All times are model times. */
#include "cn_daemon/core/coalescing.h"
#include "tests/process/runs.h"

#define RECORDS "--workload ycsb -p operationcount=600 -p updateproportion=1 -p writeallfields=true"
#define SCATTERED "--workload random --ops 400 -p writes=0.9 -p footprint=4MiB"

static const json_t *run_with(const char *mode, const char *options)
{
    expect(0, "recxl run --engine inproc --set core.coalescing=%s --out %s %s", mode, mode,
           options);
    return result_in(mode);
}

static double time_with(const char *mode, const char *options)
{
    return result_real(run_with(mode, options), "model_time_ns");
}

static uint64_t counter_with(const char *mode, const char *options, const char *counter)
{
    return result_count(json_object_get(run_with(mode, options), "counters"), counter);
}

TEST(it_merges_the_stores_of_a_record)
{
    assert_true(counter_with("adaptive", RECORDS, "coalesced") * 10 >
                counter_with("on", RECORDS, "coalesced") * 9);
}

static int stores_until(bool holds, struct coalescing_history *history, bool could_merge)
{
    int stores = 0;
    while (coalescing_holds(COALESCING_ADAPTIVE, *history) != holds && stores < 1000) {
        coalescing_learn(history, could_merge);
        stores++;
    }
    return stores;
}

TEST(it_holds_repls_back_only_while_stores_could_merge)
{
    struct coalescing_history history = {0};
    assert_int_equal(stores_until(false, &history, false), MAX_CREDIT);
    assert_int_equal(stores_until(true, &history, true), 1);
    assert_int_equal(stores_until(false, &history, false), CREDIT_OF_A_MERGE);
    assert_true(time_with("adaptive", SCATTERED) < 1.02 * time_with("off", SCATTERED));
}

TEST(it_lets_go_at_a_fence)
{
    const char *ledger = "--workload ledger --ops 40";
    assert_true(time_with("adaptive", ledger) < time_with("on", ledger));
}

TEST(it_is_plain_coalescing_under_other_protocols)
{
    const char *options = RECORDS " --protocol parallel";
    assert_string_equal(result_text(run_with("adaptive", options), "digest"),
                        result_text(run_with("on", options), "digest"));
}

TEST(it_keeps_the_promise)
{
    for (int seed = 1; seed <= 4; seed++) {
        const struct process *run =
            expect(0,
                   "recxl run --engine inproc --workload random -p verify=on --ops 200 --seed %d "
                   "--set core.coalescing=adaptive --set fabric.jitter=150ns --kill random@%dus",
                   seed, 3 * seed);
        assert_contains(err_of(run), "rebuilt from the logs");
        assert_contains(err_of(run), "consistent");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(it_merges_the_stores_of_a_record),
        PROCESS_TEST(it_holds_repls_back_only_while_stores_could_merge),
        PROCESS_TEST(it_lets_go_at_a_fence),
        PROCESS_TEST(it_is_plain_coalescing_under_other_protocols),
        PROCESS_TEST(it_keeps_the_promise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
