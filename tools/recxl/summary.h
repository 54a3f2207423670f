/* A run's result in a few labelled lines. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "libnode/base.h"

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

void summary_row(FILE *to, const char *label, const char *format, ...) PRINTF_LIKE(3);
/* The verdict, with its reasons and what the checker covered. */
void summary_print_verdict(FILE *to, const json_t *result);
/* That, and the rest. `dir` may be NULL. */
void summary_print(FILE *to, const json_t *result, const char *dir);
