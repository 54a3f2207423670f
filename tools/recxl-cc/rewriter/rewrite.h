/* Turns a module of LLVM bitcode into one that does its accesses through the runtime's hooks. */
#pragma once

#include "libnode/base.h"

struct rewrite_job {
    const char *input;
    const char *output;
    bool strips_debug_info; /* it was there only to give errors their lines */
    bool weakens;           /* a program's own definitions are to replace this module's */
};

/* Prints its errors on standard error, as a compiler does. */
bool rewrite_file(const struct rewrite_job *job);
