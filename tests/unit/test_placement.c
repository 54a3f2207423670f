#include "libreplog/placement.h"
#include "tests/support/test.h"

static void check_groups(uint64_t members, unsigned replicas, unsigned expected)
{
    struct placement placement;
    placement_init(&placement, 0, members, replicas);
    for (uint32_t line = 0; line < 2000; line++) {
        uint64_t group = placement_group(&placement, line);
        assert_int_equal(count_bits(group), expected);
        assert_int_equal(group & ~members, 0);
        assert_true(has_bit(group, placement_dumper(&placement, line)));
    }
}

TEST(a_group_is_distinct_members_and_one_of_them_dumps)
{
    for (unsigned cns = 3; cns <= MAX_CNS; cns++) {
        check_groups(low_bits(cns), 3, 3);
    }
    check_groups(bit(1) | bit(7) | bit(40) | bit(63), 2, 2);
    check_groups(UINT64_MAX, MAX_CNS, MAX_CNS);
}

TEST(with_too_few_members_each_holds_every_line)
{
    check_groups(bit(2) | bit(5), 3, 2);
    check_groups(bit(63), 3, 1);
}

/* The stride is that of the first lines of 1KiB records, which a plain modulus would pile up. */
TEST(members_share_the_logging_and_the_dumping_evenly)
{
    enum {
        CNS = 16,
        LINES_EACH = 4000
    };
    struct placement placement;
    placement_init(&placement, 0, low_bits(CNS), 3);
    unsigned logged[CNS] = {0};
    unsigned dumped[CNS] = {0};
    for (uint32_t i = 0; i < CNS * LINES_EACH; i++) {
        FOR_EACH_BIT (cn, placement_group(&placement, i * 16)) {
            logged[cn]++;
        }
        dumped[placement_dumper(&placement, i * 16)]++;
    }
    for (unsigned cn = 0; cn < CNS; cn++) {
        assert_in_range(logged[cn], 3 * LINES_EACH * 95 / 100, 3 * LINES_EACH * 105 / 100);
        assert_in_range(dumped[cn], LINES_EACH * 92 / 100, LINES_EACH * 108 / 100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_group_is_distinct_members_and_one_of_them_dumps),
        cmocka_unit_test(with_too_few_members_each_holds_every_line),
        cmocka_unit_test(members_share_the_logging_and_the_dumping_evenly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
