/* The words of an instruction: its operands, and the size that a move has. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "tools/recxl-cc/rewriter/assembly_text.h"

struct size {
    const char *patterns;
    unsigned bytes;
};

static const struct size MOVES[] = {
    {"@(movb|mov[sz]b?([wlq])|mov[sz]xb)", 1},
    {"@(mov?(be)w|movzw?([lq])|movsw[lq]|mov[sz]xw)", 2},
    {"@(mov?(be|nti)l|movslq|?(v)mov@(d|ss|ntss))", 4},
    {"@(mov@(be|nti|nt)q|?(v)mov@(q|sd|ntsd|[lh]p[sd]))", 8},
};

#define MOVES_OF_A_REGISTER \
    "@(mov?(be|nti)|?(v)mov@([au]p[sd]|dq[au]*([0-9])|ntdq?(a)|ntp[sd])|?(v)lddqu)"

static const struct size REGISTERS[] = {
    {"@($\\{*:[bh]\\}|%[a-d][lh]|%@(si|di|bp)l|%r+([0-9])b)", 1},
    {"@($\\{*:w\\}|%[a-d]x|%@(si|di|bp)|%r+([0-9])w)", 2},
    {"@($\\{*:k\\}|%e[a-z][a-z]|%r+([0-9])d)", 4},
    {"@($\\{*:q\\}|%r[a-z][a-z]|%r+([0-9]))", 8},
    {"@($\\{*:x\\}|%xmm*)", 16},
    {"@($\\{*:t\\}|%ymm*)", 32},
    {"@($\\{*:g\\}|%zmm*)", 64},
};

bool assembly_is(const char *text, const char *patterns)
{
    return fnmatch(patterns, text, FNM_EXTMATCH) == 0;
}

unsigned assembly_operand(const char *at, const char **end)
{
    const char *digits = at + 1 + (at[1] == '{');
    char *after = NULL;
    unsigned long number =
        isdigit((unsigned char)*digits) ? strtoul(digits, &after, 10) : NO_OPERAND;
    *end = after != NULL ? after : at + 1 + (at[1] != '\0');
    if (at[1] == '{' && strchr(at, '}') != NULL) {
        *end = strchr(at, '}') + 1;
    }
    return (unsigned)min_u64(number, NO_OPERAND);
}

static unsigned look_up(const char *word, const struct size *sizes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (assembly_is(word, sizes[i].patterns)) {
            return sizes[i].bytes;
        }
    }
    return 0;
}

unsigned assembly_move_bytes(const char *mnemonic, const char *other,
                             const struct assembly_operands *operands)
{
    if (!assembly_is(mnemonic, MOVES_OF_A_REGISTER)) {
        return look_up(mnemonic, MOVES, COUNT_OF(MOVES));
    }
    const char *end = NULL;
    unsigned bytes = look_up(other, REGISTERS, COUNT_OF(REGISTERS));
    if (bytes == 0 && *other == '$') {
        bytes = operands->bytes[assembly_operand(other, &end)];
    }
    /* A vector instruction moves a whole register, even if the operand fills only part of it. */
    bool is_vector = !assembly_is(mnemonic, "mov?(be|nti)");
    return bytes != 0 && is_vector ? (unsigned)max_u64(bytes, 16) : bytes;
}
