/* Joins what the switch saw and what the checker found into a run's verdict. */
#pragma once

#include "tools/checker/checker.h"

/* Where several apply, the later one outranks the earlier. */
enum verdict {
    VERDICT_NONE, /* the run goes on, or the text is not a verdict */
    VERDICT_UNCHECKED,
    VERDICT_CONSISTENT,
    VERDICT_STUCK,
    VERDICT_VIOLATION,
    VERDICT_DATA_LOSS,
    VERDICT_UNRECOVERABLE,
    VERDICT_FAILED,
};

enum verdict verdict_of(const json_t *result);
const char *verdict_name(enum verdict verdict);
enum exit_status verdict_exit_status(enum verdict verdict);
/* The same, but with a program's own status where the cluster has done nothing wrong. */
int verdict_run_status(const json_t *result);

/*
 * Sets `verdict`, `lost_stores` and `check` in an ended run's status, and adds the findings to
 * `reasons`. What an earlier call added is taken out first.
 */
enum verdict verdict_apply(json_t *result, const struct check_report *report);
/* The same, with a check of the journals in the run's folder. False if they cannot be read. */
bool verdict_check_folder(json_t *result, const char *dir, struct error *error);
/* Turns any status into the result of a run that failed. */
void verdict_fail(json_t *result, const char *reason);
