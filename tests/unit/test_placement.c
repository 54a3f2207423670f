#include "libreplog/placement.h"
#include "tests/support/test.h"

static struct placement placed_by(enum placement_policy policy, uint64_t members, unsigned replicas)
{
    struct placement placement;
    struct config config = {.cluster = {.replicas = replicas, .placement = policy}};
    placement_configure(&placement, 0, members, &config);
    return placement;
}

/* Whatever is in the table of policies has to pass this. */
static void check_groups(uint64_t members, unsigned replicas, unsigned expected)
{
    for (enum placement_policy policy = 0; policy < RECXL_PLACEMENT_COUNT; policy++) {
        struct placement placement = placed_by(policy, members, replicas);
        for (uint32_t line = 0; line < 2000; line++) {
            uint64_t group = placement_group(&placement, line);
            assert_int_equal(count_bits(group), expected);
            assert_int_equal(group & ~members, 0);
            assert_true(has_bit(group, placement_dumper(&placement, line)));
        }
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
static void assert_even_shares(enum placement_policy policy, unsigned cns)
{
    enum {
        LINES_EACH = 4000
    };
    struct placement placement = placed_by(policy, low_bits(cns), 3);
    unsigned logged[MAX_CNS] = {0};
    unsigned dumped[MAX_CNS] = {0};
    for (uint32_t i = 0; i < cns * LINES_EACH; i++) {
        FOR_EACH_BIT (cn, placement_group(&placement, i * 16)) {
            logged[cn]++;
        }
        dumped[placement_dumper(&placement, i * 16)]++;
    }
    for (unsigned cn = 0; cn < cns; cn++) {
        assert_in_range(logged[cn], 3 * LINES_EACH * 95 / 100, 3 * LINES_EACH * 105 / 100);
        assert_in_range(dumped[cn], LINES_EACH * 92 / 100, LINES_EACH * 108 / 100);
    }
}

TEST(members_share_the_logging_and_the_dumping_evenly)
{
    assert_even_shares(PLACEMENT_RING, 16);
    assert_even_shares(PLACEMENT_COPYSET, 15);
}

/* The groups that occur, as a set, for up to six CNs. */
static uint64_t groups_of(enum placement_policy policy, unsigned cns)
{
    struct placement placement = placed_by(policy, low_bits(cns), 3);
    uint64_t groups = 0;
    for (uint32_t line = 0; line < 2000; line++) {
        groups |= bit((unsigned)placement_group(&placement, line));
    }
    return groups;
}

TEST(copysets_are_disjoint_but_for_the_last)
{
    assert_int_equal(count_bits(groups_of(PLACEMENT_RING, 6)), 6);
    assert_int_equal(groups_of(PLACEMENT_COPYSET, 6), bit(0x07) | bit(0x38));
    assert_int_equal(groups_of(PLACEMENT_COPYSET, 5), bit(0x07) | bit(0x19));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_group_is_distinct_members_and_one_of_them_dumps),
        cmocka_unit_test(with_too_few_members_each_holds_every_line),
        cmocka_unit_test(members_share_the_logging_and_the_dumping_evenly),
        cmocka_unit_test(copysets_are_disjoint_but_for_the_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
