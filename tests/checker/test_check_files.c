/* Journals in a run's folder, found through its result.json. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/checker/history.h"

enum {
    COMMITS = 20000
}; /* four segments of them */

/* The tests work inside it, so that messages name files as "./cn2". */
static char folder[] = "/tmp/recxl-checker-XXXXXX";

static void save(const char *path, const struct memory_journal *memory, off_t file_bytes)
{
    struct check_source source = memory_journal_source(memory, 0);
    FILE *file = fopen(path, "wb");
    ASSERT(file != NULL);
    assert_int_equal(fwrite(source.bytes, 1, source.size, file), source.size);
    assert_int_equal(fclose(file), 0);
    assert_int_equal(truncate(path, file_bytes), 0);
}

static int make_folder(void **state __attribute__((unused)))
{
    if (mkdtemp(folder) == NULL || chdir(folder) != 0) {
        return -1;
    }
    struct history history = {0};
    history_base(&history, MN0, 0, 0);
    for (uint64_t version = 1; version <= COMMITS; version++) {
        history_commit(&history, 2, 0, version, version);
    }
    history_image(&history, MN0, 0, COMMITS, COMMITS);
    history_checkpoint(&history, MN0, 0);
    save("mn0", history_journal(&history, MN0), JOURNAL_SEGMENT_BYTES);
    save("cn2", history_journal(&history, 2), 4 * JOURNAL_SEGMENT_BYTES);
    save("cut", history_journal(&history, 2), JOURNAL_SEGMENT_BYTES + 100);
    history_free(&history);
    return mkfifo("fifo", 0600);
}

static int remove_folder(void **state __attribute__((unused)))
{
    return unlink("mn0") | unlink("cn2") | unlink("cut") | unlink("fifo") | rmdir(folder);
}

static void assert_result(const char *json, const char *expected)
{
    json_t *result = json_loads(json, 0, NULL);
    assert_non_null(result);
    struct check_report report;
    struct error error;
    char *found = check_run_folder(".", result, &report, &error) ? describe_report(&report)
                                                                 : mem_strdup(error.text);
    assert_string_equal(found, expected);
    free(found);
    check_report_free(&report);
    json_decref(result);
}

/* Checks mn0's journal and one more. */
static void assert_with(const char *file, const char *node, long long records, const char *expected)
{
    char *json =
        mem_printf("{\"journals\": [{\"file\": \"mn0\", \"node\": \"mn0\", \"records\": 3},"
                   "{\"file\": \"%s\", \"node\": \"%s\", \"records\": %lld}]}",
                   file, node, records);
    assert_result(json, expected);
    free(json);
}

TEST(files_are_read_across_segments)
{
    assert_with("cn2", "cn2", COMMITS, "lines=1 commits=20000 checkpoints=1 final\n");
}

TEST(a_file_is_read_up_to_its_promised_records)
{
    assert_with("cut", "cn2", 6554,
                "lines=1 commits=6554 checkpoints=1 violations=1 final\n"
                "uncommitted store in memory at 0x0 (mn0 at 20003 ns): "
                "expected 0x199a (version 6554), found 0x4e20 (version 20000); "
                "last written by cn2 core 1 at 6555 ns\n");
}

TEST(a_file_with_too_few_records_is_an_error)
{
    assert_with("cut", "cn2", 6555, "./cut: ends after 6554 of its 6555 records");
    assert_with("cn2", "cn2", COMMITS + 1, "./cn2: ends after 20000 of its 20001 records");
    assert_with("cn2", "cn2", INT64_MAX,
                "./cn2: ends after 20000 of its 9223372036854775807 records");
}

TEST(a_journal_without_records_needs_no_file)
{
    assert_result("{\"journals\": [{\"file\": \"none\", \"node\": \"cn0\", \"records\": 0}]}",
                  "open\n");
}

TEST(a_file_that_is_not_the_journal_is_an_error)
{
    assert_with("none", "cn2", 1, "./none: cannot open: No such file or directory");
    assert_with(".", "cn2", 1, "./.: cannot read: Is a directory");
    assert_with("fifo", "cn2", 1, "./fifo: cannot read: Illegal seek");
    assert_with("cn2", "cn3", 1, "./cn2: written by cn2, not by cn3");
}

TEST(a_wrong_list_of_journals_is_an_error)
{
    const char *none = "./result.json lists no journals; was it run with --check off?";
    const char *node = "./result.json: journals[1]: \"node\" must name a CN or an MN";
    assert_result("{}", none);
    assert_result("{\"journals\": []}", none);
    assert_result("{\"journals\": [1]}", "./result.json: journals[0]: \"file\" must be a path");
    assert_with("cn2", "cn64", 1, node);
    assert_with("cn2", "switch", 1, node);
    assert_with("cn2", "cn2", -1, "./result.json: journals[1]: \"records\" must be a count");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_are_read_across_segments),
        cmocka_unit_test(a_file_is_read_up_to_its_promised_records),
        cmocka_unit_test(a_file_with_too_few_records_is_an_error),
        cmocka_unit_test(a_journal_without_records_needs_no_file),
        cmocka_unit_test(a_file_that_is_not_the_journal_is_an_error),
        cmocka_unit_test(a_wrong_list_of_journals_is_an_error),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
