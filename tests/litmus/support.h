/* For tests that start with PROCESS_TEST. What these return is good until the test ends. */
#pragma once

#include "tests/process/processes.h"
#include "tools/recxl/litmus/campaign.h"

extern const char *const PROTOCOLS[5];

const struct litmus_test *parsed(const char *text);
/* What `recxl litmus --engine inproc OPTIONS` prints for a file with this text. */
const char *outcome_with(const char *options, const char *text);
/* Only the states' lines, of enough runs for a small test. */
const char *states_of(const char *text);
