/* The messages about one line, in order, with the states that they imply. */
#pragma once

#include "tools/recxl/trace/reader.h"

/* Prints the story on standard output. `address` is any byte of the line. */
bool line_history_print(const char *dir, uint64_t address, struct trace_extent *extent,
                        struct error *error);
/* Prints the lines that the most messages are about. */
bool line_history_print_busiest(const char *dir, struct trace_extent *extent, struct error *error);
