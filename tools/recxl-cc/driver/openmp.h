/* What the driver knows of OpenMP. */
#pragma once

#include <stdbool.h>

/*
 * Prints an error, and returns false, if a copyin clause in the preprocessed file names
 * thread-local data. With the flags that the runtime needs, clang would copy nothing.
 */
bool openmp_check_copyin(const char *source, const char *preprocessed);
/* Prints an error that names the construct, and returns false, if the undefined symbol is OpenMP's.
 */
bool openmp_check_import(const char *name);
