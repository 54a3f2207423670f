#include "libnode/config/units.h"
#include "tests/config/helpers.h"

typedef bool parser(const char *text, uint64_t *value, struct error *error);

static void expect(parser *parse, const char *text, uint64_t expected)
{
    struct error error;
    uint64_t value = ~expected;
    assert_accepted(parse(text, &value, &error));
    if (value != expected) {
        fail_msg("'%s' read as %ju, not %ju", text, (uintmax_t)value, (uintmax_t)expected);
    }
}

static void refuse(parser *parse, const char *text, const char *cause)
{
    struct error error;
    uint64_t value = 7;
    assert_refused(parse(text, &value, &error), cause);
    assert_int_equal(value, 7);
}

TEST(decimals_are_exact)
{
    expect(parse_time, "2.5ms", 2500 * PS_PER_US);
    expect(parse_time, ".1us", 100 * PS_PER_NS);
    expect(parse_time, "1.005ns", 1005);
    expect(parse_time, "1e-12s", 1);
    expect(parse_time, "18446744.073709551615s", UINT64_MAX);
    expect(parse_time, "1.000000000000000000000000000000000000000000000000ns", 1000);
    expect(parse_bytes, "1.5MiB", 1536 << 10);
    expect(parse_frequency, "2.4GHz", 2400000000);
}

TEST(units_come_in_any_case_and_spacing)
{
    static const char *const MICROSECONDS[] = {"3us", " 3 US ", "3\tµs", "3μs", "3ΜS", "+3usec"};
    for (size_t i = 0; i < COUNT_OF(MICROSECONDS); i++) {
        expect(parse_time, MICROSECONDS[i], 3 * PS_PER_US);
    }
    expect(parse_time, "2m", 120 * PS_PER_S);
    expect(parse_time, "2MS", 2 * PS_PER_MS);
    expect(parse_time, "0.5h", 1800 * PS_PER_S);
}

TEST(sizes_are_binary_and_bandwidths_decimal)
{
    expect(parse_bytes, "48KB", 48 << 10);
    expect(parse_bytes, "2m", 2 << 20);
    expect(parse_bandwidth, "160GB/s", 160000000000);
    expect(parse_bandwidth, "160 gb/s", 160000000000);
    expect(parse_bandwidth, "1GiB/s", 1 << 30);
    expect(parse_bandwidth, "8Gbit/s", 1000000000);
    expect(parse_bandwidth, "8GBPS", 1000000000);
    refuse(parse_bandwidth, "160GBps", "bits or bytes");
}

TEST(only_sizes_and_zero_need_no_unit)
{
    expect(parse_bytes, "4096", 4096);
    expect(parse_time, "0", 0);
    expect(parse_time, "0.0", 0);
    refuse(parse_time, "200", "needs a unit: ps, ns");
    refuse(parse_frequency, "2.4", "GHz");
    refuse(parse_bandwidth, "160", "GB/s");
}

TEST(counts_have_all_64_bits)
{
    expect(parse_count, "18446744073709551615", UINT64_MAX);
    expect(parse_count, "0XFFFFffffFFFFffff", UINT64_MAX);
    expect(parse_count, "010", 10);
    expect(parse_count, "1e6", 1000000);
    refuse(parse_count, "18446744073709551616", "too large");
    refuse(parse_count, "0x10000000000000000", "too large");
    refuse(parse_count, "0x", "not a hexadecimal number");
    refuse(parse_count, "1.5", "not a whole number");
    refuse(parse_count, "4 nodes", "'nodes' after the number");
}

TEST(errors_name_the_cause)
{
    refuse(parse_time, " ", "empty");
    refuse(parse_time, "-5ns", "negative");
    refuse(parse_time, "NaN", "not a number");
    refuse(parse_time, "5ns later", "unknown unit 'ns later'");
    refuse(parse_time, "1.2.3ns", "unknown unit");
    refuse(parse_time, "2,5ms", "comma");
    refuse(parse_time, "5KiB", "unit of a size, not of a time");
    refuse(parse_time, "0.5ps", "whole number of picoseconds");
    refuse(parse_time, "6000h", "too large");
    refuse(parse_time, "1e99999999999999999999s", "too large");
    refuse(parse_time, "1e-99999999999999999999s", "whole number of picoseconds");
    refuse(parse_time, "1.11111111111111111111111111111111111111111s", "too many digits");
    refuse(parse_bytes, "16777216TiB", "too large");
    refuse(parse_bandwidth, "9bit/s", "whole number of bytes a second");
}

TEST(reals_are_finite_and_not_negative)
{
    struct error error;
    double real = 0;
    assert_accepted(parse_real(" 2.5e-1 ", &real, &error));
    assert_true(real == 0.25);
    assert_refused(parse_real("nan", &real, &error), "not a number");
    assert_refused(parse_real("inf", &real, &error), "not a number");
    assert_refused(parse_real("1e999", &real, &error), "too large");
    assert_refused(parse_real("-0.5", &real, &error), "negative");
    assert_refused(parse_real("0x1p3", &real, &error), "after the number");
}

TEST(switches_have_synonyms)
{
    struct error error;
    bool on = false;
    assert_accepted(parse_switch("TRUE", &on, &error));
    assert_true(on);
    assert_accepted(parse_switch(" Off ", &on, &error));
    assert_false(on);
    assert_refused(parse_switch("only", &on, &error), "neither on nor off");
    assert_refused(parse_switch("", &on, &error), "neither on nor off");
}

static void expect_round_trip(uint64_t value)
{
    expect(parse_time, format_time(value).text, value);
    expect(parse_bytes, format_bytes(value).text, value);
    expect(parse_frequency, format_frequency(value).text, value);
    expect(parse_bandwidth, format_bandwidth(value).text, value);
}

TEST(exact_formats_read_back)
{
    assert_string_equal(format_bytes(48 << 10).text, "48KiB");
    assert_string_equal(format_time(2500 * PS_PER_US).text, "2.5ms");
    assert_string_equal(format_time(7200 * PS_PER_S).text, "2h");
    for (unsigned bits = 0; bits < 64; bits++) {
        expect_round_trip(bit(bits));
        expect_round_trip(UINT64_MAX >> bits);
    }
    for (uint64_t power = 1; power < UINT64_MAX / 10; power *= 10) {
        expect_round_trip(power - 1);
        expect_round_trip(power);
        expect_round_trip(power + 1);
    }
}

TEST(human_formats_round)
{
    assert_string_equal(human_bytes(0).text, "0 B");
    assert_string_equal(human_bytes(1489000).text, "1.42 MiB");
    assert_string_equal(human_time(103512345).text, "103.5 us");
    assert_string_equal(human_time(200 * PS_PER_NS).text, "200 ns");
    assert_string_equal(human_time(PS_PER_MS - 1).text, "1 ms");
    assert_string_equal(human_count(999).text, "999");
    assert_string_equal(human_count(UINT64_MAX).text, "18,446,744,073,709,551,615");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decimals_are_exact),
        cmocka_unit_test(units_come_in_any_case_and_spacing),
        cmocka_unit_test(sizes_are_binary_and_bandwidths_decimal),
        cmocka_unit_test(only_sizes_and_zero_need_no_unit),
        cmocka_unit_test(counts_have_all_64_bits),
        cmocka_unit_test(errors_name_the_cause),
        cmocka_unit_test(reals_are_finite_and_not_negative),
        cmocka_unit_test(switches_have_synonyms),
        cmocka_unit_test(exact_formats_read_back),
        cmocka_unit_test(human_formats_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
