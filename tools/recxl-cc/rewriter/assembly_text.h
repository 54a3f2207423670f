/* Reads the text of a piece of inline assembly, in AT&T syntax, as LLVM has it. */
#pragma once

#include "libnode/base.h"
#include "libworker/worker.h"

enum {
    NO_OPERAND = 64,
    MAX_ASSEMBLY_STEPS = 32,
    MAX_MOVE_DISTANCE = 256, /* between two moves through one operand */
};

struct assembly_operands {
    /* Of the operands that are memory, and not addresses in registers, `private` need no look. */
    uint64_t memory;
    uint64_t private;
    unsigned bytes[NO_OPERAND + 1];    /* of a value in a register, or 0 */
    char registers[NO_OPERAND + 1][3]; /* "ax" for an input that is tied to rax */
};

enum step_kind {
    STEP_MFENCE,
    STEP_SFENCE,
    STEP_FLUSH,
    STEP_ATOMIC, /* loads come first; then one atomic, or any stores */
    STEP_LOAD,
    STEP_STORE,
    STEP_STREAM,
};

/* An instruction that the model must hear of. */
struct assembly_step {
    enum step_kind kind;
    unsigned operand; /* which gives the address */
    long displacement;
    unsigned bytes;     /* of a move; of an atomic, 0 if the text does not say */
    unsigned bit_index; /* the operand from which bts and its kind find their word, or NO_OPERAND */
    enum recxl_flush flush;
    size_t start; /* where the instruction and its prefixes are in the text */
    size_t end;
};

struct assembly {
    struct assembly_step steps[MAX_ASSEMBLY_STEPS];
    size_t step_count;
    bool pauses;
    bool reads_clock;
    /* If not NULL, completes "inline assembly that ...". */
    const char *refusal;
};

struct assembly assembly_read(const char *text, const struct assembly_operands *operands);

/* The next three are in assembly_words.c, and take text in lower case. */

/* The patterns are those of the shell, with ksh's extensions. */
bool assembly_is(const char *text, const char *patterns);
/* `at` is on a dollar sign, as in $2 or ${2:k}. Returns the number, or NO_OPERAND. */
unsigned assembly_operand(const char *at, const char **end);
/* How many bytes of memory it copies to or from `other`, or 0 if it is not known to be a move. */
unsigned assembly_move_bytes(const char *mnemonic, const char *other,
                             const struct assembly_operands *operands);
