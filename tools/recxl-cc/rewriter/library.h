/* What is assumed of library code, which is not rewritten and so counts no instructions itself. */
#pragma once

#include "tools/recxl-cc/rewriter/state.h"

struct library_function {
    unsigned instructions;
    bool is_pure; /* it reads only its arguments and constants, and writes at most errno */
};

/* For a call, or an instruction that the code generator turns into one. Zeroes for any other. */
struct library_function library_function_of(LLVMValueRef at);
