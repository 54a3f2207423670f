/*
 * Links in two steps. The first makes one object of the program, its libraries, libstdc++, libm and
 * the support library; its data is the shared data, and its symbols are then hidden. What it still
 * lacks is what it takes from the C library, and those calls are redirected. The second step adds
 * the runtime and the C library.
 */
#pragma once

#include "tools/recxl-cc/driver/request.h"
#include "tools/recxl-cc/driver/toolchain.h"

/* The sources in `link_items` have been replaced by their objects. */
bool link_program(struct toolchain *toolchain, const struct request *request);
