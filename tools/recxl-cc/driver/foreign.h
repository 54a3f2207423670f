/* Machine code that has not been rewritten: assembly files, naked functions and gcc's objects. */
#pragma once

#include "tools/recxl-cc/driver/toolchain.h"

/*
 * Refuses it if it has an atomic, a fence or a flush, which would act on a copy of a page and so
 * do nothing. `map` is the linker's, and says which files and members the program has.
 */
bool foreign_check(const char *map);
