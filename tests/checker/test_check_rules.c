/* Each rule of the replay, with the exact report that it gives. */
#include "tests/checker/history.h"

TEST(a_line_that_moves_between_cns_and_reaches_memory_passes)
{
    struct history history = {0};
    history_base(&history, MN0, 0x48, 7);
    history_load(&history, 0, 0x48, 7, 0);
    history_commit(&history, 0, 0x48, 8, 1);
    history_commit(&history, 1, 0x48, 9, 2);
    history_load(&history, 0, 0x48, 9, 2);
    history_image(&history, MN0, 0x48, 9, 2);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history, "lines=1 commits=2 loads=2 checkpoints=1 final\n");
}

TEST(only_the_bytes_of_a_mask_count)
{
    uint8_t data[LINE_BYTES];
    uint8_t merged[LINE_BYTES] = {[7] = 0xaa, [8] = 0xaa, [63] = 0xaa};
    memset(data, 0xaa, sizeof data);
    struct journal_record record = {.version = 1, .mask = bit(7) | bit(8) | bit(63)};
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    record.kind = JOURNAL_COMMIT;
    history_append(&history, 0, record, data);
    record.kind = JOURNAL_LOAD;
    record.mask = bit(8) | bit(63);
    history_append(&history, 0, record, data);
    record.kind = JOURNAL_IMAGE;
    record.mask = WHOLE_LINE;
    history_append(&history, MN0, record, merged);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history, "lines=1 commits=1 loads=1 checkpoints=1 final\n");
}

TEST(a_loss_is_counted_once_and_versions_go_on_from_memory)
{
    struct history history = {0};
    history_base(&history, MN0, 0x48, 0);
    history_commit(&history, 2, 0x48, 0xa, 1);
    history_commit(&history, 2, 0x48, 0xb, 2);
    history.now_ps += 50;
    history_commit(&history, 2, 0x48, 0xc, 3);
    history_image(&history, MN0, 0x48, 0xa, 1);
    history_checkpoint(&history, MN0, bit(0) | bit(1));
    history_checkpoint(&history, MN0, bit(0));
    history_load(&history, 0, 0x48, 0xa, 1);
    history_commit(&history, 0, 0x48, 0xd, 2);
    history_image(&history, MN0, 0x48, 0xd, 2);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history,
                   "lines=1 commits=4 loads=1 checkpoints=3 lost_stores=2 lost_lines=1 final\n"
                   "lost 2 stores at 0x48 (mn0 at 6.050 ns): expected 0xc (version 3), "
                   "found 0xa (version 1); last written by cn2 core 1 at 4.050 ns\n");
}

TEST(a_loss_shows_a_word_that_the_named_writer_wrote)
{
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    history_commit(&history, 1, 0x08, 1, 1);
    history_commit(&history, 2, 0x30, 2, 2);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history, "lines=1 commits=2 checkpoints=1 lost_stores=2 lost_lines=1 final\n"
                             "lost 2 stores at 0x30 (mn0 at 4 ns): expected 0x2 (version 2), "
                             "found 0x0 (version 0); last written by cn2 core 1 at 3 ns\n");
}

TEST(memory_that_is_behind_but_equal_has_lost_nothing)
{
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    history_commit(&history, 1, 0, 1, 1);
    history_commit(&history, 1, 0, 0, 2);
    history_checkpoint(&history, MN0, bit(0));
    history_commit(&history, 0, 0, 5, 1);
    assert_history(&history, "lines=1 commits=3 checkpoints=1 open\n");
}

TEST(a_line_waits_for_a_checkpoint_of_its_home_that_covers_its_writer)
{
    struct history history = {0};
    history_base(&history, MN1, 0x40, 0);
    history_commit(&history, 63, 0x40, 1, 1);
    history_checkpoint(&history, MN0, 0);
    history_checkpoint(&history, MN1, bit(63));
    history_checkpoint(&history, MN1, 0);
    assert_history(&history, "lines=1 commits=1 checkpoints=3 lost_stores=1 lost_lines=1 final\n"
                             "lost 1 store at 0x40 (mn1 at 5 ns): expected 0x1 (version 1), "
                             "found 0x0 (version 0); last written by cn63 core 1 at 2 ns\n");
}

TEST(the_right_version_with_wrong_bytes_is_a_violation)
{
    struct history history = {0};
    history_base(&history, MN0, 0x10, 0);
    history_commit(&history, 0, 0x10, 1, 1);
    history_image(&history, MN0, 0x10, 2, 1);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history,
                   "lines=1 commits=1 checkpoints=1 violations=1 final\n"
                   "wrong bytes in memory at 0x10 (mn0 at 4 ns): expected 0x1 (version 1), "
                   "found 0x2 (version 1); last written by cn0 core 1 at 2 ns\n");
}

TEST(a_version_that_nobody_committed_is_a_violation_whatever_its_bytes)
{
    struct history history = {0};
    history_base(&history, MN0, 0, 3);
    history_image(&history, MN0, 0, 3, 1);
    history_checkpoint(&history, MN0, UINT64_MAX);
    assert_history(&history, "lines=1 checkpoints=1 violations=1 open\n"
                             "uncommitted store in memory at 0x0 (mn0 at 3 ns): "
                             "expected 0x3 (version 0), found 0x3 (version 1); never written\n");
}

TEST(the_promised_prefix_is_exact)
{
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    history_commit(&history, 2, 0, 1, 1);
    history_commit(&history, 2, 0, 2, 2);
    history_commit(&history, 2, 0, 3, 3);
    history_image(&history, MN0, 0, 2, 2);
    history_checkpoint(&history, MN0, 0);
    struct check_source sources[HISTORY_JOURNALS];
    size_t count = history_sources(&history, sources);
    sources[1].records = 2;
    assert_check(sources, count, "lines=1 commits=2 checkpoints=1 final\n");
    sources[1].records = 1;
    assert_check(sources, count,
                 "lines=1 commits=1 checkpoints=1 violations=1 final\n"
                 "uncommitted store in memory at 0x0 (mn0 at 6 ns): expected 0x1 (version 1), "
                 "found 0x2 (version 2); last written by cn2 core 1 at 2 ns\n");
    history_free(&history);
}

TEST(a_commit_must_make_the_next_version)
{
    struct history history = {0};
    history_base(&history, MN0, 0x80, 0);
    history_commit(&history, 0, 0x80, 1, 1);
    history_commit(&history, 1, 0x80, 2, 1);
    history_commit(&history, 1, 0x80, 3, 3);
    history_commit(&history, 1, 0x80, 4, 4);
    assert_history(&history,
                   "lines=1 commits=4 violations=2 open\n"
                   "commit out of sequence at 0x80 (cn1 core 1 at 3 ns): expected version 2, "
                   "found version 1; last written by cn0 core 1 at 2 ns\n"
                   "commit out of sequence at 0x80 (cn1 core 1 at 4 ns): expected version 2, "
                   "found version 3; last written by cn1 core 1 at 3 ns\n");
}

TEST(a_load_must_show_the_current_bytes_and_version)
{
    struct history history = {0};
    history_base(&history, MN0, 0x18, 5);
    history_load(&history, 1, 0x18, 6, 0);
    history_commit(&history, 0, 0x20, 1, 1);
    history_load(&history, 1, 0x18, 5, 0);
    assert_history(&history, "lines=1 commits=1 loads=2 violations=2 open\n"
                             "wrong load at 0x18 (cn1 core 1 at 2 ns): expected 0x5 (version 0), "
                             "found 0x6 (version 0); never written\n"
                             "wrong load at 0x18 (cn1 core 1 at 4 ns): expected 0x5 (version 1), "
                             "found 0x5 (version 0); last written by cn0 core 1 at 3 ns\n");
}

TEST(a_line_has_one_base_and_one_home)
{
    struct history history = {0};
    history_commit(&history, 0, 0x40, 1, 1);
    history_load(&history, 0, 0x40, 1, 1);
    history_image(&history, MN0, 0x40, 1, 1);
    history_base(&history, MN0, 0x80, 1);
    history_base(&history, MN0, 0x80, 2);
    history_image(&history, MN1, 0x80, 3, 1);
    history_load(&history, 0, 0x80, 1, 0);
    assert_history(&history,
                   "lines=1 commits=1 loads=2 violations=5 open\n"
                   "use of a line with no base at 0x40 (cn0 core 1 at 1 ns)\n"
                   "use of a line with no base at 0x40 (cn0 core 1 at 2 ns)\n"
                   "use of a line with no base at 0x40 (mn0 at 3 ns)\n"
                   "second base of a line at 0x80 (mn0 at 5 ns)\n"
                   "record from an MN that is not the line's home at 0x80 (mn1 at 6 ns)\n");
}

TEST(an_unvouched_mark_excuses_a_loss_at_one_checkpoint)
{
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    history_base(&history, MN0, 0x40, 0);
    history_commit(&history, 1, 0, 1, 1);
    history_unvouched(&history, MN0, 0);
    history_unvouched(&history, MN0, 0x40);
    history_checkpoint(&history, MN0, bit(0));
    history_commit(&history, 0, 0x40, 2, 1);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history,
                   "lines=2 commits=2 checkpoints=2 lost_stores=1 lost_lines=1 unvouched=1 final\n"
                   "unvouched line lacks 1 store at 0x0 (mn0 at 6 ns): expected 0x1 (version 1), "
                   "found 0x0 (version 0); last written by cn1 core 1 at 3 ns\n"
                   "lost 1 store at 0x40 (mn0 at 8 ns): expected 0x2 (version 1), "
                   "found 0x0 (version 0); last written by cn0 core 1 at 7 ns\n");
}

TEST(an_unvouched_mark_excuses_no_uncommitted_store)
{
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    history_image(&history, MN0, 0, 1, 1);
    history_unvouched(&history, MN0, 0);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history, "lines=1 checkpoints=1 violations=1 final\n"
                             "uncommitted store in memory at 0x0 (mn0 at 4 ns): "
                             "expected 0x0 (version 0), found 0x1 (version 1); never written\n");
}

TEST(a_cn_that_rejoins_is_exempt_only_for_its_new_commits)
{
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    history_base(&history, MN0, 0x40, 0);
    history_commit(&history, 2, 0, 1, 1);
    history_image(&history, MN0, 0, 1, 1);
    history_checkpoint(&history, MN0, bit(0));
    history_join(&history, 2);
    history_commit(&history, 2, 0x40, 2, 1);
    history_image(&history, MN0, 0, 0, 0);
    history_checkpoint(&history, MN0, bit(2));
    assert_history(&history, "lines=2 commits=2 checkpoints=2 lost_stores=1 lost_lines=1 open\n"
                             "lost 1 store at 0x0 (mn0 at 8 ns): expected 0x1 (version 1), "
                             "found 0x0 (version 0); last written by cn2 core 1 at 3 ns\n");
}

TEST(a_run_is_final_only_if_nothing_is_left_unchecked)
{
    struct history history = {0};
    assert_history(&history, "open\n");

    history_join(&history, MN1);
    history_checkpoint(&history, MN0, 0);
    assert_history(&history, "checkpoints=1 open\n");

    history_checkpoint(&history, MN0, 0);
    history_checkpoint(&history, MN0, bit(0));
    assert_history(&history, "checkpoints=2 open\n");

    history_base(&history, MN0, 0, 0);
    history_checkpoint(&history, MN0, 0);
    history_commit(&history, 0, 0, 1, 1);
    assert_history(&history, "lines=1 commits=1 checkpoints=1 open\n");
}

/* cn1 writes a line twice, and cn0 flushes it in between. */
static void flush_between_commits(struct history *history)
{
    history_base(history, MN0, 0, 0);
    history_commit(history, 1, 0, 1, 1);
    history_append(history, 0, (struct journal_record){.kind = JOURNAL_FLUSH}, NULL);
    history_commit(history, 1, 0, 2, 2);
}

static void fence(struct history *history, unsigned cn, uint8_t core)
{
    history_append(history, cn, (struct journal_record){.kind = JOURNAL_FENCE, .core = core}, NULL);
}

TEST(a_fenced_flush_is_owed_even_while_the_writer_lives)
{
    struct history history = {0};
    flush_between_commits(&history);
    fence(&history, 0, 0);
    history_checkpoint(&history, MN0, bit(1));
    assert_history(&history,
                   "lines=1 commits=2 checkpoints=1 violations=1 open\n"
                   "memory lacks a store that was flushed and fenced at 0x0 (mn0 at 6 ns): "
                   "expected version 1, found version 0; last written by cn1 core 1 at 4 ns\n");
    history = (struct history){0};
    flush_between_commits(&history);
    history_image(&history, MN0, 0, 1, 1);
    fence(&history, 0, 0);
    history_checkpoint(&history, MN0, bit(1));
    assert_history(&history, "lines=1 commits=2 checkpoints=1 open\n");
}

TEST(only_the_same_core_in_the_same_life_fences_a_flush)
{
    struct history history = {0};
    flush_between_commits(&history);
    fence(&history, 0, 1);
    fence(&history, 1, 0);
    history_join(&history, 0);
    fence(&history, 0, 0);
    history_checkpoint(&history, MN0, bit(1));
    assert_history(&history, "lines=1 commits=2 checkpoints=1 open\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_that_moves_between_cns_and_reaches_memory_passes),
        cmocka_unit_test(only_the_bytes_of_a_mask_count),
        cmocka_unit_test(a_loss_is_counted_once_and_versions_go_on_from_memory),
        cmocka_unit_test(a_loss_shows_a_word_that_the_named_writer_wrote),
        cmocka_unit_test(memory_that_is_behind_but_equal_has_lost_nothing),
        cmocka_unit_test(a_line_waits_for_a_checkpoint_of_its_home_that_covers_its_writer),
        cmocka_unit_test(the_right_version_with_wrong_bytes_is_a_violation),
        cmocka_unit_test(a_version_that_nobody_committed_is_a_violation_whatever_its_bytes),
        cmocka_unit_test(the_promised_prefix_is_exact),
        cmocka_unit_test(a_commit_must_make_the_next_version),
        cmocka_unit_test(a_load_must_show_the_current_bytes_and_version),
        cmocka_unit_test(a_line_has_one_base_and_one_home),
        cmocka_unit_test(an_unvouched_mark_excuses_a_loss_at_one_checkpoint),
        cmocka_unit_test(an_unvouched_mark_excuses_no_uncommitted_store),
        cmocka_unit_test(a_cn_that_rejoins_is_exempt_only_for_its_new_commits),
        cmocka_unit_test(a_fenced_flush_is_owed_even_while_the_writer_lives),
        cmocka_unit_test(only_the_same_core_in_the_same_life_fences_a_flush),
        cmocka_unit_test(a_run_is_final_only_if_nothing_is_left_unchecked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
