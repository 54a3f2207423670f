/* --trace, and `recxl trace`. */
#include <unistd.h>

#include "tests/process/runs.h"

#define RUN "recxl run --workload ledger --ops 6 --cores 2 --kill cn2@3us "
/* Two CNs take turns at the one line that the workload has. */
#define ONE_LINE \
    "recxl run --workload random -p footprint=64 -p writes=1 --ops 3 --cns 2 --cores 1 --trace "

static size_t count_events(const char *dir, const char *category, const char *name)
{
    size_t count = 0;
    size_t i;
    const json_t *event;
    const json_t *events = json_in(file_text("%s/trace.json", dir));
    json_array_foreach (events, i, event) {
        count +=
            result_is(event, "cat", category) && (name == NULL || result_is(event, "name", name));
    }
    return count;
}

TEST(both_engines_write_the_same_trace_and_keep_their_digest)
{
    expect(0, RUN "--out plain --engine inproc");
    expect(0, RUN "--out one --trace --engine inproc");
    expect(0, RUN "--out many --trace");
    assert_false(file_exists("plain/trace.json"));
    assert_string_equal(result_text(result_in("one"), "digest"),
                        result_text(result_in("plain"), "digest"));
    assert_true(strcmp(file_text("one/trace.json"), file_text("many/trace.json")) == 0);
    assert_int_equal(count_events("one", "step", NULL), 5);
    assert_contains(file_text("one/trace.json"), "{\"name\":\"core 1\"}");
    assert_contains(file_text("one/trace.json"), "{\"name\":\"Logging Unit\"}");
    assert_contains(file_text("one/trace.json"), "{\"name\":\"directory\"}");
}

TEST(every_message_has_both_its_ends)
{
    expect(0, ONE_LINE "--out run --engine inproc");
    uint64_t repls = result_count(json_object_get(result_in("run"), "messages"), "REPL");
    assert_true(repls > 0);
    assert_int_equal(count_events("run", "send", "REPL"), repls);
    assert_int_equal(count_events("run", "receive", "REPL"), repls);
}

TEST(the_trace_is_bounded_and_says_so)
{
    assert_contains(err_of(expect(0, RUN "--out run --trace --engine inproc --set trace.limit=50 "
                                         "--set trace.start=1us")),
                    "the trace lacks the last");
    assert_int_equal(count_events("run", "receive", NULL), 50);
    const char *gaps = err_of(expect(0, "recxl trace run"));
    assert_contains(gaps, "starts at 1 us");
    assert_contains(gaps, "see trace.limit");
}

static const char *busiest_line(const char *dir)
{
    return strstr(out_of(expect(0, "recxl trace %s", dir)), "0x");
}

static void assert_in_order(const char *text, const char *const *parts)
{
    for (; *parts != NULL; parts++) {
        assert_contains(text, *parts);
        text = strstr(text, *parts) + strlen(*parts);
    }
}

TEST(a_line_is_followed_from_owner_to_owner)
{
    expect(0, ONE_LINE "--out run --engine inproc --protocol baseline");
    const char *line = busiest_line("run");
    assert_in_order(
        out_of(expect(0, "recxl trace run --line %.*s", (int)strcspn(line, "\n"), line)),
        (const char *[]){"MemRd to write", " -\n", "Cmp-E", "cn0:E\n", "REPL core 0", "REPL_ACK",
                         "VAL core 0 v1", "cn0:M\n", "MemWr v", "BIRspI", " -\n", "Cmp-E v",
                         "cn1:E\n", "cn1:M\n", NULL});
    assert_contains(out_of(expect(0, "recxl trace run --line=0x100001")),
                    "no message in the trace is about the line at 0x100000");
}

TEST(a_dead_owner_is_rebuilt)
{
    expect(0, ONE_LINE "--out run --engine inproc --protocol baseline --kill cn0@VAL:1");
    const char *line = busiest_line("run");
    assert_in_order(
        out_of(expect(0, "recxl trace run --line %.*s", (int)strcspn(line, "\n"), line)),
        (const char *[]){"cn0:M\n", "cn0  is found dead", " -\n", "FetchLatestVersResp v1",
                         "Cmp-E v1", NULL});
}

TEST(a_cut_trace_is_read_and_a_damaged_one_refused)
{
    expect(0, RUN "--out run --trace --engine inproc");
    assert_int_equal(truncate("run/trace.json", 20000), 0);
    assert_contains(err_of(expect(0, "recxl trace run")), "cut short");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl trace run --line x")), "--line:");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl trace run --line")), "needs a value");
    file_write("run/trace.json", "[\n{\"name\":\"recxl\",\"args\":{\"format\":2}},\n");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl trace run")), "trace.json:2: ");
    assert_contains(err_of(expect(EXIT_BAD_INPUT, "recxl trace .")), "`recxl run --trace`");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(both_engines_write_the_same_trace_and_keep_their_digest),
        PROCESS_TEST(every_message_has_both_its_ends),
        PROCESS_TEST(the_trace_is_bounded_and_says_so),
        PROCESS_TEST(a_line_is_followed_from_owner_to_owner),
        PROCESS_TEST(a_dead_owner_is_rebuilt),
        PROCESS_TEST(a_cut_trace_is_read_and_a_damaged_one_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
