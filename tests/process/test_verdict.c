/* How the switch's verdict and the checker's report make the run's. */
#include "tests/process/runs.h"
#include "tools/engine/verdict.h"

static json_t *ended_as(const char *verdict)
{
    json_t *status = (json_t *)json_in("{\"reasons\": [\"its own\"], \"lost_stores\": 0}");
    json_object_set_new(status, "verdict", json_string(verdict));
    return status;
}

TEST(the_graver_verdict_stands)
{
    static const struct {
        const char *own;
        struct check_report report;
        const char *verdict;
        enum exit_status exit_status;
    } CASES[] = {
        {"unchecked", {.final = true}, "consistent", 0},
        {"unchecked", {.final = false}, "unchecked", 0},
        {"unchecked", {.final = true, .lost_stores = 2}, "data-loss", 1},
        {"unchecked", {.final = true, .violations = 1}, "violation", 1},
        {"unchecked", {.final = true, .violations = 1, .lost_stores = 1}, "data-loss", 1},
        {"unchecked", {.final = true, .unvouched_lines_wrong = 1}, "unrecoverable", 1},
        {"violation", {.final = true}, "violation", 1},
        {"violation", {.lost_stores = 1}, "data-loss", 1},
        {"stuck", {.final = true}, "stuck", 3},
        {"stuck", {.violations = 1}, "violation", 1},
        {"stuck", {.lost_stores = 1}, "data-loss", 1},
        {"unrecoverable", {.lost_stores = 1}, "unrecoverable", 1},
        {"failed", {.lost_stores = 1}, "failed", 3},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        json_t *result = ended_as(CASES[i].own);
        enum verdict verdict = verdict_apply(result, &CASES[i].report);
        assert_string_equal(result_text(result, "verdict"), CASES[i].verdict);
        assert_int_equal(verdict_exit_status(verdict), CASES[i].exit_status);
        assert_int_equal(result_count(result, "lost_stores"), CASES[i].report.lost_stores);
    }
}

TEST(a_second_check_replaces_the_first)
{
    struct check_report lossy = {.commits = 9, .lost_stores = 3, .lost_lines = 2};
    buffer_printf(&lossy.findings, "lost one\nlost two\n");
    json_t *result = ended_as("unchecked");
    verdict_apply(result, &lossy);
    verdict_apply(result, &lossy);
    check_report_free(&lossy);
    assert_string_equal(list_of(result, "reasons"), "[\"its own\", \"lost one\", \"lost two\"]");
    assert_int_equal(result_count(json_object_get(result, "check"), "lost_lines"), 2);

    assert_int_equal(verdict_apply(result, &(struct check_report){.final = true}),
                     VERDICT_CONSISTENT);
    assert_string_equal(list_of(result, "reasons"), "[\"its own\"]");
    assert_int_equal(result_count(result, "lost_stores"), 0);
}

TEST(only_a_final_check_says_consistent)
{
    json_t *result = ended_as("consistent");
    assert_int_equal(verdict_apply(result, &(struct check_report){0}), VERDICT_UNCHECKED);
    assert_contains(list_of(result, "reasons"), "never compared");
}

TEST(a_failure_keeps_a_reason_that_is_not_utf8)
{
    json_t *result = ended_as("unchecked");
    verdict_fail(result, "cannot write caf\xe9");
    assert_int_equal(verdict_of(result), VERDICT_FAILED);
    assert_true(json_is_null(json_object_get(result, "digest")));
    assert_string_equal(list_of(result, "reasons"), "[\"its own\", \"cannot write caf?\"]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PROCESS_TEST(the_graver_verdict_stands),
        PROCESS_TEST(a_second_check_replaces_the_first),
        PROCESS_TEST(only_a_final_check_says_consistent),
        PROCESS_TEST(a_failure_keeps_a_reason_that_is_not_utf8),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
