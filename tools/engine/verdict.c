#include "tools/engine/verdict.h"

#include <stdlib.h>
#include <string.h>

#include "tools/engine/result.h"

static const struct {
    const char *name;
    enum exit_status exit_status;
} VERDICTS[] = {
    [VERDICT_NONE] = {"none", EXIT_CLUSTER_FAILED},
    [VERDICT_UNCHECKED] = {"unchecked", EXIT_OK},
    [VERDICT_CONSISTENT] = {"consistent", EXIT_OK},
    [VERDICT_STUCK] = {"stuck", EXIT_CLUSTER_FAILED},
    [VERDICT_VIOLATION] = {"violation", EXIT_CHECK_FAILED},
    [VERDICT_DATA_LOSS] = {"data-loss", EXIT_CHECK_FAILED},
    [VERDICT_UNRECOVERABLE] = {"unrecoverable", EXIT_CHECK_FAILED},
    [VERDICT_FAILED] = {"failed", EXIT_CLUSTER_FAILED},
};

static enum verdict verdict_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(VERDICTS); i++) {
        if (strcmp(name, VERDICTS[i].name) == 0) {
            return (enum verdict)i;
        }
    }
    return VERDICT_NONE;
}

enum verdict verdict_of(const json_t *result)
{
    return verdict_named(result_text(result, "verdict"));
}

const char *verdict_name(enum verdict verdict)
{
    return VERDICTS[verdict].name;
}

enum exit_status verdict_exit_status(enum verdict verdict)
{
    return VERDICTS[verdict].exit_status;
}

int verdict_run_status(const json_t *result)
{
    enum verdict verdict = verdict_of(result);
    int own = (int)result_count(json_object_get(result, "program"), "exit_status");
    int status = (int)verdict_exit_status(verdict);
    return own != 0 && (status == EXIT_OK || verdict == VERDICT_FAILED) ? own : status;
}

static enum verdict verdict_of_report(const struct check_report *report)
{
    if (report->unvouched_lines_wrong > 0) {
        return VERDICT_UNRECOVERABLE;
    }
    if (report->lost_stores > 0) {
        return VERDICT_DATA_LOSS;
    }
    if (report->violations > 0) {
        return VERDICT_VIOLATION;
    }
    return report->final ? VERDICT_CONSISTENT : VERDICT_UNCHECKED;
}

/* Returns the switch's own verdict. Only a check can say `consistent`, so that is never kept. */
static enum verdict undo_check(json_t *result)
{
    const json_t *check = json_object_get(result, "check");
    json_t *reasons = json_object_get(result, "reasons");
    for (uint64_t left = result_count(check, "reasons"); left > 0 && json_array_size(reasons) > 0;
         left--) {
        json_array_remove(reasons, json_array_size(reasons) - 1);
    }
    enum verdict own = verdict_named(result_text(check, "switch_verdict"));
    if (own == VERDICT_NONE) {
        own = verdict_of(result);
    }
    return own == VERDICT_CONSISTENT ? VERDICT_UNCHECKED : own;
}

/* Returns how many lines it added. */
static uint64_t add_findings(json_t *result, const struct buffer *findings)
{
    if (findings->size == 0) {
        return 0;
    }
    char *text = mem_printf("%.*s", (int)findings->size, (const char *)findings->bytes);
    char *rest = NULL;
    uint64_t count = 0;
    for (char *line = strtok_r(text, "\n", &rest); line != NULL;
         line = strtok_r(NULL, "\n", &rest)) {
        result_add_line(result, "reasons", line);
        count++;
    }
    free(text);
    return count;
}

static void set_count(json_t *object, const char *key, uint64_t count)
{
    json_object_set_new(object, key, json_integer((json_int_t)min_u64(count, INT64_MAX)));
}

static json_t *describe(const struct check_report *report, enum verdict own, uint64_t reasons)
{
    json_t *check = json_object();
    set_count(check, "commits", report->commits);
    set_count(check, "loads", report->loads);
    set_count(check, "lines", report->lines);
    set_count(check, "checkpoints", report->checkpoints);
    set_count(check, "lost_lines", report->lost_lines);
    set_count(check, "unvouched_lines_wrong", report->unvouched_lines_wrong);
    if (report->flushes > 0) {
        set_count(check, "flushes", report->flushes);
        set_count(check, "flushed_lines_lost", report->flushed_lines_lost);
    }
    set_count(check, "violations", report->violations);
    set_count(check, "passes", report->passes);
    json_object_set_new(check, "final", json_boolean(report->final));
    json_object_set_new(check, "verdict", json_string(verdict_name(verdict_of_report(report))));
    json_object_set_new(check, "switch_verdict", json_string(verdict_name(own)));
    set_count(check, "reasons", reasons);
    return check;
}

enum verdict verdict_apply(json_t *result, const struct check_report *report)
{
    enum verdict own = undo_check(result);
    enum verdict verdict = verdict_of_report(report) > own ? verdict_of_report(report) : own;
    uint64_t reasons = add_findings(result, &report->findings);
    if (verdict == VERDICT_UNCHECKED) {
        result_add_line(result, "reasons",
                        "the journals end before a last checkpoint, so some lines were never "
                        "compared with memory");
        reasons++;
    }
    json_object_set_new(result, "verdict", json_string(verdict_name(verdict)));
    set_count(result, "lost_stores", report->lost_stores);
    json_object_set_new(result, "check", describe(report, own, reasons));
    return verdict;
}

bool verdict_check_folder(json_t *result, const char *dir, struct error *error)
{
    struct check_report report;
    bool ok = check_run_folder(dir, result, &report, error);
    if (ok) {
        verdict_apply(result, &report);
    }
    check_report_free(&report);
    return ok;
}

void verdict_fail(json_t *result, const char *reason)
{
    json_object_set_new(result, "phase", json_string("ended"));
    json_object_set_new(result, "verdict", json_string(verdict_name(VERDICT_FAILED)));
    json_object_set_new(result, "digest", json_null());
    result_add_line(result, "reasons", reason);
}
