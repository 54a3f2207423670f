/* YCSB's distributions against their formulas, its percentiles, and a record's own check. */
#include <math.h>
#include <stdlib.h>

#include "libnode/model_time.h"
#include "tests/workloads/rig.h"
#include "workloads/ycsb/ycsb.h"

enum {
    KEYS = 1000,
    DRAWS = 100000,
};

static unsigned hits[KEYS];

/* Draws among the first `existing` keys. */
static void draw_all(struct requests requests, uint64_t existing)
{
    struct rng rng = rng_seeded(1, 0);
    memset(hits, 0, sizeof hits);
    for (unsigned i = 0; i < DRAWS; i++) {
        uint64_t key = requests_draw(&requests, &rng, existing);
        assert_in_range(key, 0, existing - 1);
        hits[key]++;
    }
}

/* Of the keys from `first` to before `end`. */
static double share(unsigned first, unsigned end)
{
    double sum = 0;
    for (unsigned key = first; key < end; key++) {
        sum += hits[key];
    }
    return sum / DRAWS;
}

static unsigned hottest_key(void)
{
    unsigned hottest = 0;
    for (unsigned key = 0; key < KEYS; key++) {
        hottest = hits[key] > hits[hottest] ? key : hottest;
    }
    return hottest;
}

static double summed_zeta(unsigned items)
{
    double sum = 0;
    for (unsigned rank = 1; rank <= items; rank++) {
        sum += pow(rank, -0.99);
    }
    return sum;
}

TEST(the_closed_form_of_zeta_agrees_with_the_sum)
{
    for (unsigned items = 1; items < 1000000; items *= 3) {
        assert_true(fabs(zipfian_zeta(items) - summed_zeta(items)) < 1e-8);
    }
}

TEST(uniform_requests_keep_to_insertstart_and_insertcount)
{
    draw_all((struct requests){.kind = REQUEST_UNIFORM, .first = 100, .count = 400}, KEYS);
    assert_float_equal(share(100, 500), 1, 0);
    assert_float_equal(share(100, 200), 0.25, 0.01);
    assert_true(hits[100] > 0 && hits[499] > 0);
}

TEST(latest_requests_are_zipfian_from_the_newest_key)
{
    draw_all((struct requests){.kind = REQUEST_LATEST, .count = 10}, KEYS);
    assert_float_equal(share(KEYS - 1, KEYS), 1 / summed_zeta(KEYS), 0.005);
    assert_float_equal(share(KEYS - 2, KEYS), summed_zeta(2) / summed_zeta(KEYS), 0.005);
    assert_float_equal(share(KEYS - 100, KEYS), summed_zeta(100) / summed_zeta(KEYS), 0.02);
}

/* Ranks are among ten billion, whose zeta is 26.469; the rest of them are spread evenly. */
TEST(zipfian_requests_are_scrambled_and_a_hot_key_stays_hot_as_the_table_grows)
{
    struct requests requests = {.kind = REQUEST_ZIPFIAN, .count = 900, .spare_keys = 100};
    draw_all(requests, KEYS);
    unsigned hottest = hottest_key();
    assert_float_equal(share(hottest, hottest + 1), 1 / 26.469, 0.004);
    assert_float_equal(share(0, KEYS / 2), 0.5, 0.1);
    draw_all(requests, 900);
    assert_int_equal(hottest_key(), hottest);
}

TEST(hotspot_requests_go_to_the_hot_set_as_often_as_asked)
{
    struct requests requests = {.kind = REQUEST_HOTSPOT, .count = KEYS, .hot_share = 0.8};
    requests.hot_keys = 200;
    draw_all(requests, KEYS);
    assert_float_equal(share(0, 200), 0.8, 0.01);
    assert_float_equal(share(600, KEYS), 0.1, 0.01);
    requests.hot_keys = 0;
    draw_all(requests, KEYS);
    assert_float_equal(share(0, 200), 0.2, 0.01);
}

TEST(sequential_requests_take_turns_and_wrap)
{
    struct requests requests = {REQUEST_SEQUENTIAL, .first = 10, .count = 7, .cursor = 1,
                                .stride = 3};
    static const uint64_t EXPECTED[] = {11, 14, 10, 13, 16, 12};
    for (size_t i = 0; i < COUNT_OF(EXPECTED); i++) {
        assert_int_equal(requests_draw(&requests, NULL, KEYS), EXPECTED[i]);
    }
}

TEST(exponential_requests_decay_with_age)
{
    draw_all((struct requests){.kind = REQUEST_EXPONENTIAL, .decay = log(2) / 50}, KEYS);
    assert_float_equal(share(KEYS - 50, KEYS), 0.5, 0.01);
    assert_float_equal(share(KEYS - 100, KEYS - 50), 0.25, 0.01);
}

TEST(percentiles_are_at_most_a_64th_too_high)
{
    struct measurements *measurements = mem_alloc(1, sizeof *measurements);
    for (uint64_t i = 1; i <= 100; i++) {
        measurements_add(measurements, OP_SCAN, TABLE_OK, i * i * i * PS_PER_NS);
    }
    for (uint64_t i = 1; i <= 100; i++) {
        assert_in_range(measurements_percentile_ns(measurements, OP_SCAN, (double)i), i * i * i,
                        min_u64(i * i * i * 65 / 64, 1000000));
    }
    free(measurements);
}

TEST(a_record_shows_any_changed_byte_a_stale_field_and_another_key)
{
    struct record_format format = record_format_of(1, 10, lengths_between(LENGTH_CONSTANT, 1, 100));
    struct sequence loaded = {.version = 1, .field = ALL_FIELDS};
    uint8_t record[1024];
    record_make(&format, record, 7);
    assert_true(record_is_sound(&format, record, 7, ALL_FIELDS, loaded));
    assert_false(record_is_sound(&format, record, 8, ALL_FIELDS, loaded));
    for (size_t byte = RECORD_HEADER_BYTES; byte < sizeof record; byte++) {
        record[byte] ^= 1;
        assert_false(record_is_sound(&format, record, 7, ALL_FIELDS, loaded));
        record[byte] ^= 1;
    }

    struct sequence updated = {.version = 2, .field = 3};
    assert_false(record_is_sound(&format, record, 7, ALL_FIELDS, updated));
    record_make_value(&format, record, 7, 3, 2);
    assert_true(record_is_sound(&format, record, 7, ALL_FIELDS, updated));
    assert_false(record_is_sound(&format, record, 7, ALL_FIELDS, loaded));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_closed_form_of_zeta_agrees_with_the_sum),
        cmocka_unit_test(uniform_requests_keep_to_insertstart_and_insertcount),
        cmocka_unit_test(latest_requests_are_zipfian_from_the_newest_key),
        cmocka_unit_test(zipfian_requests_are_scrambled_and_a_hot_key_stays_hot_as_the_table_grows),
        cmocka_unit_test(hotspot_requests_go_to_the_hot_set_as_often_as_asked),
        cmocka_unit_test(sequential_requests_take_turns_and_wrap),
        cmocka_unit_test(exponential_requests_decay_with_age),
        cmocka_unit_test(percentiles_are_at_most_a_64th_too_high),
        cmocka_unit_test(a_record_shows_any_changed_byte_a_stale_field_and_another_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
