/*
 * The paper's timelines. cn0 stores to two lines that it does not own, and that cn1 and cn2 log.
 * Each line of a trace is a message, with the nanosecond in which it left.
 */
#include "tests/protocol/play.h"
#include "tests/support/test.h"

static void store_twice(struct recxl_worker *worker)
{
    recxl_store(worker, logged_by(1, 2, 0), WORD_BYTES, 1);
    recxl_store(worker, logged_by(1, 2, 1), WORD_BYTES, 2);
}

static void store_twice_to_a_line_and_move_on(struct recxl_worker *worker)
{
    recxl_store(worker, logged_by(1, 2, 0), WORD_BYTES, 1);
    recxl_compute(worker, 100);
    recxl_store(worker, logged_by(1, 2, 1), WORD_BYTES, 2);
    recxl_compute(worker, 100);
    recxl_store(worker, logged_by(1, 2, 1) + WORD_BYTES, WORD_BYTES, 3);
    recxl_compute(worker, 100);
    recxl_store(worker, logged_by(1, 2, 2), WORD_BYTES, 4);
}

static void load_at_1us(struct recxl_worker *worker)
{
    recxl_sleep_until(worker, PS_PER_NS * 1000);
    recxl_load(worker, logged_by(1, 2, 0), WORD_BYTES);
}

/* Compares the lines that contain `part`. */
static void assert_trace(struct play play, const char *part, const char *expected)
{
    struct outcome outcome = play_run(&play);
    struct buffer kept = {0};
    char *rest = (char *)buffer_text(&outcome.trace);
    for (const char *line; *(line = strsep(&rest, "\n")) != '\0';) {
        if (strstr(line, part) != NULL) {
            buffer_printf(&kept, "%s\n", line);
        }
    }
    assert_string_equal(result_text(outcome.result, "verdict"), "consistent");
    assert_string_equal(buffer_text(&kept), expected);
    buffer_free(&kept);
    outcome_free(&outcome);
}

static struct play stores_under(const char *options)
{
    return (struct play){.options = options, .threads = {store_twice}};
}

TEST(write_back_only_takes_the_lines)
{
    assert_trace(stores_under("--protocol wb"), "",
                 "  22 cn0 > mn0 MemRd\n"
                 "  22 cn0 > mn0 MemRd\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 167 mn0 > cn0 Cmp-E\n");
}

TEST(write_through_persists_one_store_at_a_time)
{
    assert_trace(stores_under("--protocol wt"), "",
                 "  22 cn0 > mn0 MemRd\n"
                 "  22 cn0 > mn0 MemRd\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 268 cn0 > mn0 MemWrPtl\n"
                 " 868 mn0 > cn0 Cmp\n"
                 " 968 cn0 > mn0 MemWrPtl\n"
                 "1569 mn0 > cn0 Cmp\n");
}

TEST(baseline_replicates_once_the_oldest_store_owns_its_line)
{
    assert_trace(stores_under("--protocol baseline"), "",
                 "  22 cn0 > mn0 MemRd\n"
                 "  22 cn0 > mn0 MemRd\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 268 cn0 > cn1 REPL\n"
                 " 268 cn0 > cn2 REPL\n"
                 " 372 cn1 > cn0 REPL_ACK\n"
                 " 372 cn2 > cn0 REPL_ACK\n"
                 " 472 cn0 > cn1 VAL\n"
                 " 472 cn0 > cn2 VAL\n"
                 " 473 cn0 > cn1 REPL\n"
                 " 473 cn0 > cn2 REPL\n"
                 " 577 cn1 > cn0 REPL_ACK\n"
                 " 577 cn2 > cn0 REPL_ACK\n"
                 " 677 cn0 > cn1 VAL\n"
                 " 677 cn0 > cn2 VAL\n");
}

TEST(parallel_replicates_the_oldest_store_while_its_line_comes)
{
    assert_trace(stores_under("--protocol parallel"), "",
                 "   0 cn0 > cn1 REPL\n"
                 "   0 cn0 > cn2 REPL\n"
                 "  22 cn0 > mn0 MemRd\n"
                 "  22 cn0 > mn0 MemRd\n"
                 " 104 cn1 > cn0 REPL_ACK\n"
                 " 104 cn2 > cn0 REPL_ACK\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 268 cn0 > cn1 VAL\n"
                 " 268 cn0 > cn2 VAL\n"
                 " 268 cn0 > cn1 REPL\n"
                 " 268 cn0 > cn2 REPL\n"
                 " 372 cn1 > cn0 REPL_ACK\n"
                 " 372 cn2 > cn0 REPL_ACK\n"
                 " 473 cn0 > cn1 VAL\n"
                 " 473 cn0 > cn2 VAL\n");
}

TEST(proactive_replicates_each_store_as_it_is_issued)
{
    assert_trace(stores_under("--protocol proactive --set core.coalescing=off"), "",
                 "   0 cn0 > cn1 REPL\n"
                 "   0 cn0 > cn2 REPL\n"
                 "   0 cn0 > cn1 REPL\n"
                 "   0 cn0 > cn2 REPL\n"
                 "  22 cn0 > mn0 MemRd\n"
                 "  22 cn0 > mn0 MemRd\n"
                 " 104 cn1 > cn0 REPL_ACK\n"
                 " 104 cn2 > cn0 REPL_ACK\n"
                 " 106 cn1 > cn0 REPL_ACK\n"
                 " 106 cn2 > cn0 REPL_ACK\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 268 cn0 > cn1 VAL\n"
                 " 268 cn0 > cn2 VAL\n"
                 " 268 cn0 > cn1 VAL\n"
                 " 268 cn0 > cn2 VAL\n");
}

TEST(with_coalescing_a_repl_waits_for_a_store_to_another_line_or_for_the_head)
{
    assert_trace(
        (struct play){"--protocol proactive", .threads = {store_twice_to_a_line_and_move_on}},
        "cn0 > cn1",
        "   0 cn0 > cn1 REPL\n"
        "  31 cn0 > cn1 REPL\n"
        " 268 cn0 > cn1 VAL\n"
        " 278 cn0 > cn1 VAL\n"
        " 279 cn0 > cn1 REPL\n"
        " 483 cn0 > cn1 VAL\n");
}

TEST(dirty_data_goes_through_the_home)
{
    assert_trace((struct play){"--protocol wb", .threads = {store_twice, load_at_1us}}, "",
                 "  22 cn0 > mn0 MemRd\n"
                 "  22 cn0 > mn0 MemRd\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 " 167 mn0 > cn0 Cmp-E\n"
                 "1022 cn1 > mn0 MemRd\n"
                 "1122 mn0 > cn0 BISnpData\n"
                 "1237 cn0 > mn0 MemWr\n"
                 "1383 mn0 > cn0 Cmp\n"
                 "1498 cn0 > mn0 BIRspS\n"
                 "1643 mn0 > cn1 Cmp-S\n");
}

static void assert_order(struct play play, const char *expected)
{
    struct outcome outcome = play_run(&play);
    assert_string_equal(result_text(outcome.result, "verdict"), "consistent");
    assert_string_equal(buffer_text(&outcome.order), expected);
    outcome_free(&outcome);
}

/* Units with nothing to send are done first. */
TEST(a_dump_is_marked_sent_and_released)
{
    assert_order((struct play){"--set log.dump_period=2us", {store_twice}, .lasts_us = 5},
                 "REPL MemRd REPL_ACK Cmp-E VAL DumpMark DumpDone LogDump DumpRelease");
}

TEST(a_recovery_has_the_papers_messages_in_order)
{
    assert_order((struct play){"--kill cn0@2us", {store_twice}, .lasts_us = 10},
                 "REPL MemRd REPL_ACK Cmp-E VAL MSI Interrupt LogFlush InterruptResp InitRecov "
                 "FetchLatestVers FetchLatestVersResp InitRecovResp SaveLog LogDump SaveLogResp "
                 "DumpDone DumpRelease RecovEnd RecovEndResp");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(write_back_only_takes_the_lines),
        cmocka_unit_test(write_through_persists_one_store_at_a_time),
        cmocka_unit_test(baseline_replicates_once_the_oldest_store_owns_its_line),
        cmocka_unit_test(parallel_replicates_the_oldest_store_while_its_line_comes),
        cmocka_unit_test(proactive_replicates_each_store_as_it_is_issued),
        cmocka_unit_test(with_coalescing_a_repl_waits_for_a_store_to_another_line_or_for_the_head),
        cmocka_unit_test(dirty_data_goes_through_the_home),
        cmocka_unit_test(a_dump_is_marked_sent_and_released),
        cmocka_unit_test(a_recovery_has_the_papers_messages_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
