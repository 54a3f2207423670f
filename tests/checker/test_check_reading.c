/* Journals that are cut, damaged, or longer than a segment. */
#include <stdlib.h>

#include "tests/checker/history.h"

#define RECORD_BYTES sizeof(struct journal_record)
#define FIELD(name) offsetof(struct journal_record, name)

enum {
    COMMIT_BYTES = RECORD_BYTES + WORD_BYTES,
    IMAGE_BYTES = RECORD_BYTES + LINE_BYTES,
    MN_SOURCE = 0,
    CN_SOURCE = 1,
};

static const char small_report[] = "lines=1 commits=2 loads=1 checkpoints=1 final\n";

static void write_small_run(struct history *history, struct check_source *sources)
{
    history_base(history, MN0, 0x48, 7);
    history_commit(history, 2, 0x48, 8, 1);
    history_load(history, 2, 0x48, 8, 1);
    history_commit(history, 2, 0x48, 9, 2);
    history_image(history, MN0, 0x48, 9, 2);
    history_checkpoint(history, MN0, 0);
    assert_int_equal(history_sources(history, sources), 2);
}

/* Points the source at a copy of exactly this size, so that a sanitizer sees any read past it. */
static uint8_t *cut(struct check_source *source, size_t size)
{
    uint8_t *copy = mem_alloc(size, 1);
    memcpy(copy, source->bytes, size);
    source->bytes = copy;
    source->size = size;
    return copy;
}

/* Returns whether the journals were read and found to keep the promise. */
static bool passes(const struct check_source *sources, size_t count, struct error *error)
{
    struct check_report report;
    bool ok = check_journals(sources, count, &report, error) && report.final &&
              report.violations == 0 && report.lost_stores == 0;
    check_report_free(&report);
    return ok;
}

TEST(a_journal_cut_at_any_byte_is_an_error)
{
    struct history history = {0};
    struct check_source whole[HISTORY_JOURNALS];
    write_small_run(&history, whole);
    for (size_t size = 0; size < whole[CN_SOURCE].size; size++) {
        struct check_source sources[] = {whole[MN_SOURCE], whole[CN_SOURCE]};
        uint8_t *copy = cut(&sources[CN_SOURCE], size);
        char *expected =
            size < RECORD_BYTES
                ? mem_strdup("error: the journal of cn2: too short for a journal's header")
                : mem_printf("error: the journal of cn2: ends after %zu of its 3 records",
                             (size - RECORD_BYTES) / COMMIT_BYTES);
        assert_check(sources, 2, expected);
        free(expected);
        free(copy);
    }
    history_free(&history);
}

TEST(whatever_follows_the_promised_records_is_ignored)
{
    struct history history = {0};
    struct check_source sources[HISTORY_JOURNALS];
    write_small_run(&history, sources);
    size_t promised_bytes = sources[CN_SOURCE].size;
    memset(history_journal(&history, 2)->bytes + promised_bytes, 0xee, IMAGE_BYTES);
    for (size_t torn_bytes = 0; torn_bytes <= IMAGE_BYTES; torn_bytes++) {
        sources[CN_SOURCE].size = promised_bytes + torn_bytes;
        assert_check(sources, 2, small_report);
    }
    history_free(&history);
}

/* There is no checksum. What can change unseen is what cannot change the verdict. */
static bool can_be_harmless(size_t source, size_t offset)
{
    size_t checkpoint_offset = RECORD_BYTES + (size_t)2 * IMAGE_BYTES;
    if (offset < RECORD_BYTES) {
        return false;
    }
    size_t field = (offset - RECORD_BYTES) % (source == CN_SOURCE ? COMMIT_BYTES : IMAGE_BYTES);
    bool in_time = field < FIELD(version);
    if (source == CN_SOURCE) { /* the mask may drop bytes that were zero anyway */
        return in_time || field == FIELD(mask) + 1 || field == FIELD(core);
    }
    bool overwritten = offset / WORD_BYTES == 2 * RECORD_BYTES / WORD_BYTES + 1;
    bool unused_line = offset >= checkpoint_offset && field >= FIELD(line) && field < FIELD(kind);
    bool behind_but_equal = offset == RECORD_BYTES + IMAGE_BYTES + FIELD(version);
    return in_time || overwritten || unused_line || behind_but_equal;
}

TEST(a_flipped_bit_that_matters_never_passes)
{
    struct history history = {0};
    struct check_source whole[HISTORY_JOURNALS];
    write_small_run(&history, whole);
    for (size_t source = 0; source < 2; source++) {
        for (size_t at = 0; at < whole[source].size * 8; at++) {
            struct check_source sources[] = {whole[MN_SOURCE], whole[CN_SOURCE]};
            struct error error;
            uint8_t *copy = cut(&sources[source], whole[source].size);
            copy[at / 8] ^= (uint8_t)bit(at % 8);
            if (passes(sources, 2, &error) && !can_be_harmless(source, at / 8)) {
                fail_msg("journal %zu passes with bit %zu flipped", source, at);
            }
            free(copy);
        }
    }
    history_free(&history);
}

static void assert_damage(size_t source, size_t offset, uint8_t value, const char *cause)
{
    struct history history = {0};
    struct check_source sources[HISTORY_JOURNALS];
    write_small_run(&history, sources);
    history.journals[source].bytes[offset] = value;
    char *expected =
        mem_printf("error: the journal of %s: %s", node_name(sources[source].node).text, cause);
    assert_check(sources, 2, expected);
    free(expected);
    history_free(&history);
}

TEST(a_wrong_header_is_named)
{
    assert_damage(CN_SOURCE, FIELD(version), 0, "not a journal");
    assert_damage(CN_SOURCE, FIELD(kind), JOURNAL_COMMIT, "not a journal");
    assert_damage(CN_SOURCE, FIELD(line), 9, "has format 9, and this checker reads format 1");
    assert_damage(CN_SOURCE, FIELD(core), MN1, "written by mn1, not by cn2");
    assert_damage(CN_SOURCE, FIELD(mask), 1, "the header is malformed");
}

static void assert_flaw(size_t source, size_t field, uint8_t value, const char *flaw)
{
    char *cause = mem_printf("record 1, at byte 32, is malformed: %s", flaw);
    assert_damage(source, RECORD_BYTES + field, value, cause);
    free(cause);
}

TEST(a_malformed_record_is_named)
{
    assert_flaw(CN_SOURCE, FIELD(kind), JOURNAL_IMAGE, "a CN writes no record of its kind");
    assert_flaw(CN_SOURCE, FIELD(core), MAX_CORES, "no CN has such a core");
    assert_flaw(CN_SOURCE, FIELD(reserved), 1, "its reserved field is not zero");
    assert_flaw(CN_SOURCE, FIELD(line) + 3, 0x40, "its line is beyond the largest heap");
    assert_flaw(MN_SOURCE, FIELD(kind), JOURNAL_HEADER, "an MN writes no record of its kind");
    assert_flaw(MN_SOURCE, FIELD(mask), 0, "its mask does not suit its kind");
    assert_flaw(MN_SOURCE, FIELD(version), 1, "a base must be version 0");
    assert_flaw(MN_SOURCE, FIELD(core), 1, "an MN has no cores");
    assert_damage(CN_SOURCE, RECORD_BYTES + COMMIT_BYTES + FIELD(time_ps) + 1, 0,
                  "record 2, at byte 72, is malformed: its time goes back");
    assert_damage(CN_SOURCE, RECORD_BYTES + COMMIT_BYTES + FIELD(kind), JOURNAL_PADDING,
                  "ends after 1 of its 3 records");
}

TEST(only_cns_and_mns_have_journals_and_an_mn_has_one)
{
    struct check_source sources[] = {{.node = MN1}, {.node = MN1}, {.node = SWITCH_ID}};
    assert_check(sources, 2, "error: mn1 has two journals");
    assert_check(&sources[2], 1, "error: node 128 has a journal, but is neither a CN nor an MN");
}

/* Loads of zeroes, which fill the first segment up to its last `room_bytes`. */
static void fill_segment(struct history *history, size_t room_bytes)
{
    static const uint8_t zeroes[LINE_BYTES];
    const struct journal *journal = &history_journal(history, 0)->journal;
    while (journal->room > room_bytes) {
        bool aligned = (journal->room - room_bytes) % COMMIT_BYTES == 0;
        struct journal_record record = {.kind = JOURNAL_LOAD, .mask = aligned ? 1 : 0x101};
        history_append(history, 0, record, zeroes);
    }
    assert_int_equal(journal->room, room_bytes);
}

TEST(records_go_on_after_padding_of_every_length)
{
    for (size_t room_bytes = 0; room_bytes <= IMAGE_BYTES; room_bytes += WORD_BYTES) {
        uint64_t words[LINE_WORDS] = {5};
        struct journal_record commit = {.kind = JOURNAL_COMMIT, .version = 1, .mask = WHOLE_LINE};
        struct history history = {0};
        history_base(&history, MN0, 0, 0);
        fill_segment(&history, room_bytes);
        history_append(&history, 0, commit, words);
        history_commit(&history, 0, 0, 6, 2);
        history_image(&history, MN0, 0, 6, 2);
        history_checkpoint(&history, MN0, 0);

        struct check_source sources[HISTORY_JOURNALS];
        struct error error;
        assert_true(passes(sources, history_sources(&history, sources), &error));
        sources[CN_SOURCE].size = JOURNAL_SEGMENT_BYTES;
        assert_false(passes(sources, 2, &error));
        assert_contains(error.text, "the journal of cn0: ends after ");
        history_free(&history);
    }
}

TEST(a_record_may_not_cross_into_the_next_segment)
{
    struct history history = {0};
    fill_segment(&history, COMMIT_BYTES);
    history_commit(&history, 0, 0, 1, 1);
    history_commit(&history, 0, 0, 2, 2);
    history.journals[0].bytes[JOURNAL_SEGMENT_BYTES - COMMIT_BYTES + FIELD(mask) + 1] = 1;
    assert_history(&history,
                   "error: the journal of cn0: record 6552, at byte 262104, is malformed: "
                   "it runs past the end of its segment");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_journal_cut_at_any_byte_is_an_error),
        cmocka_unit_test(whatever_follows_the_promised_records_is_ignored),
        cmocka_unit_test(a_flipped_bit_that_matters_never_passes),
        cmocka_unit_test(a_wrong_header_is_named),
        cmocka_unit_test(a_malformed_record_is_named),
        cmocka_unit_test(only_cns_and_mns_have_journals_and_an_mn_has_one),
        cmocka_unit_test(records_go_on_after_padding_of_every_length),
        cmocka_unit_test(a_record_may_not_cross_into_the_next_segment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
