/* Reads the text of a piece of inline assembly, in AT&T syntax, as LLVM has it. */
#pragma once

#include "libnode/base.h"

enum {
    NO_OPERAND = 64
};

struct assembly {
    bool fences;
    bool pauses;
    bool reads_clock;
    /* The one access to memory, which is atomic: through that operand, or NO_OPERAND. */
    unsigned operand;
    /* If not NULL, completes "inline assembly that ...". */
    const char *refusal;
};

/* Of the operands that are memory, and not addresses in registers, `private` need no look. */
struct assembly assembly_read(const char *text, uint64_t memory, uint64_t private);
