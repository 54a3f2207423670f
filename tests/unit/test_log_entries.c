/* Log entries: their layout, the dump's codec, and the traversal. */
#include "libnode/rng.h"
#include "libreplog/codec.h"
#include "libreplog/traversal.h"
#include "tests/support/test.h"

static struct commit commit_of(uint32_t line, uint64_t version, uint64_t mask, char fill)
{
    struct commit commit = {.line = line, .version = version, .mask = mask};
    memset(commit.data, fill, LINE_BYTES);
    return commit;
}

static void assert_same_commit(const struct commit *found, const struct commit *expected)
{
    assert_int_equal(found->line, expected->line);
    assert_int_equal(found->version, expected->version);
    assert_int_equal(found->cn, expected->cn);
    assert_int_equal(found->core, expected->core);
    assert_int_equal(found->mask, expected->mask);
    FOR_EACH_BIT (byte, expected->mask) {
        assert_int_equal(found->data[byte], expected->data[byte]);
    }
}

TEST(an_entry_is_laid_out_as_documented)
{
    struct commit commit = commit_of(0x04030201, 5, byte_mask(17, 2), 'x');
    commit.cn = 1;
    commit.core = 1;
    const uint8_t expected[] = {1, 2, 3, 4, 5, 0, 0, 0, 0, 0x08, 0x42, 0x06, 0, 'x', 'x', [19] = 0};
    struct buffer entries = {0};
    entries_append(&entries, &commit);
    assert_int_equal(entries.size, LOG_ENTRY_BYTES);
    assert_memory_equal(entries.bytes, expected, LOG_ENTRY_BYTES);
    buffer_free(&entries);
}

TEST(commits_read_back_in_both_directions)
{
    struct commit commits[] = {
        commit_of(7, 1, WHOLE_LINE, 'a'),
        commit_of(7, 2, bit(63), 'b'),
        commit_of(8, 2, byte_mask(7, 2), 'c'),
        commit_of(UINT32_MAX, MAX_VERSION, 1, 'd'),
    };
    commits[3].cn = MAX_CNS - 1;
    commits[3].core = MAX_CORES - 1;
    struct buffer entries = {0};
    for (size_t i = 0; i < COUNT_OF(commits); i++) {
        entries_append(&entries, &commits[i]);
    }
    assert_int_equal(entries.size, (8 + 1 + 2 + 1) * LOG_ENTRY_BYTES);

    struct commit found;
    size_t cursor = 0;
    for (size_t i = 0; i < COUNT_OF(commits); i++) {
        assert_true(entries_next(&entries, &cursor, &found));
        assert_same_commit(&found, &commits[i]);
    }
    assert_false(entries_next(&entries, &cursor, &found));
    for (size_t i = COUNT_OF(commits); i-- > 0;) {
        assert_true(entries_previous(&entries, &cursor, &found));
        assert_same_commit(&found, &commits[i]);
    }
    assert_false(entries_previous(&entries, &cursor, &found));
    buffer_free(&entries);
}

/* Packs `size` bytes that are each one of `values`, checks the way back, and returns the size. */
static size_t packed_size(int level, size_t size, unsigned values)
{
    struct codec codec = {0};
    struct buffer entries = {0};
    struct buffer chunk = {0};
    struct buffer back = {0};
    struct rng rng = rng_seeded(1, 0);
    for (size_t i = 0; i < size; i++) {
        *buffer_extend(&entries, 1) = (uint8_t)rng_below(&rng, values);
    }
    for (unsigned use = 0; use < 2; use++) {
        codec_compress(&codec, level, &entries, &chunk);
        assert_memory_equal(chunk.bytes, "\x1f\x8b", 2);
        assert_true(codec_expand(&codec, &chunk, &back));
        assert_int_equal(back.size, size);
        assert_memory_equal(back.bytes, entries.bytes, size);
    }
    size = chunk.size;
    buffer_free(&entries);
    buffer_free(&chunk);
    buffer_free(&back);
    codec_free(&codec);
    return size;
}

TEST(a_chunk_is_a_gzip_stream_at_the_level_asked_for)
{
    assert_in_range(packed_size(9, 2000, 2), 2000 / 8, 2000 / 4);
    assert_in_range(packed_size(0, 2000, 2), 2000, 2100);
    assert_in_range(packed_size(9, MAX_CHUNK_RAW_BYTES, 256), MAX_CHUNK_RAW_BYTES, MAX_CHUNK_BYTES);
}

TEST(a_damaged_chunk_is_refused_and_the_codec_goes_on)
{
    struct codec codec = {0};
    struct buffer entries = {0};
    struct buffer chunk = {0};
    struct buffer back = {0};
    struct commit commit = commit_of(1, 1, WHOLE_LINE, 'a');
    entries_append(&entries, &commit);
    codec_compress(&codec, 9, &entries, &chunk);
    size_t size = chunk.size;

    for (chunk.size = 0; chunk.size < size; chunk.size++) {
        assert_false(codec_expand(&codec, &chunk, &back));
    }
    buffer_append(&chunk, "", 1);
    assert_false(codec_expand(&codec, &chunk, &back));
    chunk.size = size;
    chunk.bytes[size / 2] ^= 1;
    assert_false(codec_expand(&codec, &chunk, &back));
    chunk.bytes[size / 2] ^= 1;
    assert_true(codec_expand(&codec, &chunk, &back));

    entries.size--;
    codec_compress(&codec, 9, &entries, &chunk);
    assert_false(codec_expand(&codec, &chunk, &back));
    buffer_free(&entries);
    buffer_free(&chunk);
    buffer_free(&back);
    codec_free(&codec);
}

static void log_commit(struct dram_log *log, uint32_t period, struct commit commit)
{
    dram_log_append(log, period, &commit);
}

TEST(a_traversal_merges_what_is_newer_than_memory_latest_on_top)
{
    struct dram_log log = {.oldest = OPEN_PERIODS - 1};
    log_commit(&log, log.oldest, commit_of(7, 3, byte_mask(0, 6), 'a'));
    log_commit(&log, log.oldest, commit_of(7, 4, byte_mask(1, 4), 'b'));
    log_commit(&log, log.oldest, commit_of(8, 9, WHOLE_LINE, 'z'));
    log_commit(&log, log.oldest + 1, commit_of(7, 5, byte_mask(2, 2), 'c'));
    /* The previous owner's VAL came late, so "latest in the log" would be wrong. */
    log_commit(&log, log.oldest + 1, commit_of(7, 2, WHOLE_LINE, 'x'));

    struct msg fetch = {0};
    wanted_write(&fetch, 7, 2);
    wanted_write(&fetch, 8, 9);
    wanted_write(&fetch, 9, MAX_VERSION);
    struct wanted wanted[] = {wanted_read(&fetch, 0), wanted_read(&fetch, 1),
                              wanted_read(&fetch, 2)};
    traverse(&log, wanted, COUNT_OF(wanted));

    assert_int_equal(wanted[0].commits, 3);
    assert_int_equal(wanted[0].version, 5);
    assert_int_equal(wanted[0].mask, byte_mask(0, 6));
    assert_memory_equal(wanted[0].data, "abccba", 6);
    assert_int_equal(wanted[1].commits, 0);
    assert_int_equal(wanted[1].mask, 0);
    assert_int_equal(wanted[2].version, MAX_VERSION);
    dram_log_free(&log);
}

TEST(dropping_a_period_keeps_the_later_ones)
{
    struct dram_log log = {0};
    log_commit(&log, 0, commit_of(7, 1, WHOLE_LINE, 'a'));
    log_commit(&log, 1, commit_of(7, 2, 1, 'b'));
    dram_log_drop_oldest(&log);
    assert_int_equal(log.bytes, LOG_ENTRY_BYTES);

    struct wanted wanted = {.line = 7};
    traverse(&log, &wanted, 1);
    assert_int_equal(wanted.commits, 1);
    assert_int_equal(wanted.data[0], 'b');
    dram_log_free(&log);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_entry_is_laid_out_as_documented),
        cmocka_unit_test(commits_read_back_in_both_directions),
        cmocka_unit_test(a_chunk_is_a_gzip_stream_at_the_level_asked_for),
        cmocka_unit_test(a_damaged_chunk_is_refused_and_the_codec_goes_on),
        cmocka_unit_test(a_traversal_merges_what_is_newer_than_memory_latest_on_top),
        cmocka_unit_test(dropping_a_period_keeps_the_later_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
