/* From a source to an object: clang to bitcode, the rewriter, and clang's code generator. */
#pragma once

#include "tools/recxl-cc/driver/request.h"
#include "tools/recxl-cc/driver/toolchain.h"

bool compile_source(struct toolchain *toolchain, const struct request *request,
                    const struct source *source, const char *output);
/* For GOAL_CLANG. */
bool compile_nothing(const struct toolchain *toolchain, const struct request *request);
/* The path with another suffix, to be freed; with `here`, in the current folder. */
char *with_suffix(const char *path, const char *suffix, bool here);
