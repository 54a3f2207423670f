#include "libnode/ids.h"
#include "libnode/journal.h"
#include "tests/support/test.h"

#define RECORD_BYTES sizeof(struct journal_record)

static uint8_t segments[2][JOURNAL_SEGMENT_BYTES];
static size_t segments_used;

static uint8_t *next_segment(struct journal *journal)
{
    (void)journal;
    ASSERT(segments_used < COUNT_OF(segments));
    return memset(segments[segments_used++], 0, JOURNAL_SEGMENT_BYTES);
}

static struct journal new_journal(unsigned node)
{
    struct journal journal;
    segments_used = 0;
    journal_start(&journal, next_segment, node);
    return journal;
}

static struct journal_record record_at(size_t segment, size_t offset)
{
    struct journal_record record;
    memcpy(&record, segments[segment] + offset, sizeof record);
    return record;
}

static void append(struct journal *journal, uint64_t time_ps, uint64_t mask)
{
    static const uint8_t line[LINE_BYTES] =
        "word 0..word 1..word 2..word 3..word 4..word 5..word 6..word 7.";
    struct journal_record record = {.time_ps = time_ps, .mask = mask, .kind = JOURNAL_COMMIT};
    journal_append(journal, record, line);
}

TEST(the_header_names_the_format_and_the_node_and_is_not_counted)
{
    struct journal journal = new_journal(FIRST_MN + 1);
    struct journal_record header = record_at(0, 0);
    assert_int_equal(header.kind, JOURNAL_HEADER);
    assert_memory_equal(&header.version, "ReCXLJNL", 8);
    assert_int_equal(header.line, JOURNAL_FORMAT);
    assert_int_equal(header.core, FIRST_MN + 1);
    assert_int_equal(journal.records, 0);
    assert_string_equal(journal_name(2, 1).text, "journals/cn2.1.journal");
}

TEST(a_record_holds_only_the_words_that_it_touches)
{
    struct journal journal = new_journal(0);
    append(&journal, 1, bit(9) | bit(47));
    append(&journal, 2, 0);
    assert_memory_equal(segments[0] + 2 * RECORD_BYTES, "word 1..word 5..", 16);
    assert_int_equal(record_at(0, 2 * RECORD_BYTES + 16).time_ps, 2);
    assert_int_equal(journal.records, 2);
}

TEST(time_never_goes_back)
{
    struct journal journal = new_journal(0);
    append(&journal, 9, 0);
    append(&journal, 4, 0);
    assert_int_equal(record_at(0, 2 * RECORD_BYTES).time_ps, 9);
}

TEST(a_record_that_does_not_fit_starts_the_next_segment)
{
    const size_t size = RECORD_BYTES + LINE_BYTES;
    const size_t fitting = (JOURNAL_SEGMENT_BYTES - RECORD_BYTES) / size;
    struct journal journal = new_journal(0);
    for (size_t i = 1; i <= fitting + 1; i++) {
        append(&journal, i, WHOLE_LINE);
    }
    assert_int_equal(record_at(0, RECORD_BYTES + (fitting - 1) * size).time_ps, fitting);
    assert_int_equal(record_at(0, RECORD_BYTES + fitting * size).kind, JOURNAL_PADDING);
    assert_int_equal(record_at(1, 0).time_ps, fitting + 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_header_names_the_format_and_the_node_and_is_not_counted),
        cmocka_unit_test(a_record_holds_only_the_words_that_it_touches),
        cmocka_unit_test(time_never_goes_back),
        cmocka_unit_test(a_record_that_does_not_fit_starts_the_next_segment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
