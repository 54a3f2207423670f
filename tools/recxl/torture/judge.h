/* Whether a run's result is one that the promise allows, given the deaths that it had. */
#pragma once

#include "tools/recxl/torture/coverage.h"

/* If not, appends the cause to `why`. Also counts the situations that the result shows. */
bool judge_result(const struct config *config, const json_t *result, struct coverage *coverage,
                  struct buffer *why);
