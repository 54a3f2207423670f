/* What became of a point, as its folder tells, and how it is shown. */
#pragma once

#include "tools/recxl/sweep/points.h"

/* Whether a run, if there is one, has got its last verdict, and that is not `failed`. */
bool outcome_is_final(const json_t *result);
/* Makes the point done or failed if it has a folder, with a result that says so. */
void point_read_outcome(struct point *point);
/* After its command has ended. `why` explains a failure; NULL leaves that to the run. */
void point_conclude(struct point *point, const char *why);
/* Where the command's standard error goes; to be freed. */
struct formatted point_log_path(const struct point *point);

/* Whether it is done, with an exit status of 0. */
bool point_passed(const struct point *point);
/* The region of interest if the program marks one, and otherwise the timed part. */
uint64_t point_time_ps(const struct point *point);

/* One line for a shell. */
void point_format_command(const struct point *point, struct buffer *text);
/* "grid protocol=wb: consistent, 1.2 ms". */
void point_format_outcome(const struct sweep_plan *plan, const struct point *point,
                          struct buffer *text);
