/*
 * Runs a workload on the in-process engine. The checker is off, so a run's verdict comes from the
 * workload's own checks alone.
 */
#pragma once

#include <jansson.h>

#include "libnode/buffer.h"
#include "libworker/workload.h"
#include "tests/support/test.h"

#define RIG_TEST(name) cmocka_unit_test_teardown(name, rig_clear)

/* Good until the next run. */
struct outcome {
    const char *options;
    const char *verdict; /* "refused" if the workload would not start */
    const char *reasons; /* a line for each, or why it was refused */
    const char *warnings;
    const char *output;
    const json_t *status;
};

/* The options are those of `recxl run`, split at spaces. */
struct outcome run(const struct recxl_workload *workload, const char *format, ...) PRINTF_LIKE(2);
/* Stops short of running: the verdict is "refused" or "accepted". */
struct outcome prepare(const struct recxl_workload *workload, const char *format, ...)
    PRINTF_LIKE(2);
int rig_clear(void **state);

/* Fails, showing the options and reasons, unless the run has this verdict. Returns `outcome`. */
struct outcome with_verdict(const char *verdict, struct outcome outcome);

static inline struct outcome passed(struct outcome outcome)
{
    return with_verdict("unchecked", outcome);
}

static inline const char *refusal(struct outcome outcome)
{
    return with_verdict("refused", outcome).reasons;
}

/* The number that follows `label`, which must be in the text. */
double number_after(const char *text, const char *label);
/* A count from the status. `group` is NULL for one at the top. */
uint64_t count_of(struct outcome outcome, const char *group, const char *key);
