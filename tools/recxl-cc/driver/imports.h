/* What becomes of each function that a program takes from the C library. */
#pragma once

#include "libnode/buffer.h"

/* The support library calls the real function under this prefix, where it has one of that name. */
#define LIBC_PREFIX "recxl_libc_"

/*
 * Appends to `stubs` the assembly that the name is to be linked to, and to `renames` the line that
 * makes objcopy do so. Appends nothing for a function that any CN can simply call.
 */
void import_redirect(const char *name, struct buffer *stubs, struct buffer *renames);
