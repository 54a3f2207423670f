#include "libnode/line.h"
#include "libnode/rng.h"
#include "tests/support/test.h"

TEST(a_mask_names_bytes_and_words)
{
    assert_int_equal(byte_mask(0, LINE_BYTES), WHOLE_LINE);
    assert_int_equal(byte_mask(63, 1), bit(63));
    assert_int_equal(word_bytes(byte_mask(6, 4), 0), 0xc0);
    assert_int_equal(word_bytes(byte_mask(6, 4), 1), 0x03);
    assert_int_equal(touched_words(0), 0);
    assert_int_equal(touched_words(byte_mask(7, 10)), 0x07);
    for (unsigned byte = 0; byte < LINE_BYTES; byte++) {
        assert_int_equal(touched_words(bit(byte)), bit(byte / WORD_BYTES));
    }
}

TEST(a_merge_changes_only_the_masked_bytes)
{
    struct rng rng = rng_seeded(1, 0);
    uint8_t from[LINE_BYTES];
    for (unsigned byte = 0; byte < LINE_BYTES; byte++) {
        from[byte] = (uint8_t)(byte + 1);
    }
    for (unsigned round = 0; round < 200; round++) {
        uint64_t mask = (rng_next(&rng) | byte_mask(round % 48, 16)) & ~byte_mask(round % 53, 11);
        uint8_t to[LINE_BYTES] = {0};
        line_merge(to, from, mask);
        for (unsigned byte = 0; byte < LINE_BYTES; byte++) {
            assert_int_equal(to[byte], has_bit(mask, byte) ? byte + 1 : 0);
        }
    }
}

TEST(stripes_go_to_the_mns_in_turn)
{
    struct interleave map = interleave_of(3, 256);
    assert_int_equal(home_of(map, line_of(255)), 0);
    assert_int_equal(home_of(map, line_of(256)), 1);
    assert_int_equal(home_of(map, line_of(767)), 2);
    assert_int_equal(home_of(map, line_of(768)), 0);
}

static void check_interleave(unsigned mns, uint64_t stripe_bytes)
{
    struct interleave map = interleave_of(mns, stripe_bytes);
    uint32_t next_local[64] = {0};
    for (uint32_t line = 0; line < 5000; line++) {
        assert_int_equal(local_line(map, line), next_local[home_of(map, line)]++);
        uint32_t high = (uint32_t)MAX_LINES - 1 - line;
        assert_int_equal(global_line(map, home_of(map, high), local_line(map, high)), high);
    }
}

TEST(an_mn_numbers_its_lines_without_gaps_and_can_map_them_back)
{
    check_interleave(1, 64);
    check_interleave(3, 256);
    check_interleave(7, 4096);
    check_interleave(64, 1 << 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mask_names_bytes_and_words),
        cmocka_unit_test(a_merge_changes_only_the_masked_bytes),
        cmocka_unit_test(stripes_go_to_the_mns_in_turn),
        cmocka_unit_test(an_mn_numbers_its_lines_without_gaps_and_can_map_them_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
