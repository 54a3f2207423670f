/* What the driver knows of OpenMP. */
#pragma once

#include <stdbool.h>

/* Prints an error that names the construct, and returns false, if the undefined symbol is OpenMP's.
 */
bool openmp_check_import(const char *name);
