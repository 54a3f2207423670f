#include "tools/recxl-cc/rewriter/assembly_text.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r"
#define TOUCHES "touches memory, and is not one locked instruction or exchange"

struct reader {
    struct assembly found;
    uint64_t memory;
    uint64_t private;
    bool locked; /* these two are prefixes, and may stand in a statement of their own */
    bool repeated;
    bool jumps;
};

static bool is(const char *mnemonic, const char *patterns)
{
    return fnmatch(patterns, mnemonic, FNM_EXTMATCH) == 0;
}

/* `at` is on a dollar sign, as in $2 or ${2:k}. */
static unsigned read_operand(const char *at, const char **end)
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

static void take_access(struct reader *reader, const char *mnemonic, unsigned operand)
{
    if (operand == NO_OPERAND || reader->found.operand != NO_OPERAND ||
        !(reader->locked || is(mnemonic, "xchg?([bwlq])"))) {
        reader->found.refusal = TOUCHES;
    }
    reader->found.operand = operand;
}

/* `at` is on a parenthesis. Only "($N)" with no displacement can be redirected. */
static const char *read_address(struct reader *reader, const char *mnemonic, const char *start,
                                const char *at)
{
    const char *end = at + strcspn(at, ")");
    const char *after = NULL;
    const char *before = at > start && at[-1] == '0' ? at - 1 : at;
    if (is(at, "\\(%[re]sp\\)*")) {
        reader->found.fences |= reader->locked || is(mnemonic, "xchg*");
    } else if (at[1] == '$' && (before == start || strchr(BLANKS ",", before[-1]) != NULL)) {
        unsigned operand = read_operand(at + 1, &after);
        take_access(reader, mnemonic, after == end ? operand : NO_OPERAND);
    } else if ((at[1] == '%' && !is(at, "\\(%st*")) || at[1] == '$' || at[1] == ',') {
        reader->found.refusal = TOUCHES;
    }
    return end;
}

static void read_operands(struct reader *reader, const char *mnemonic, const char *operands)
{
    for (const char *at = operands; *at != '\0';) {
        if (*at == '(') {
            at = read_address(reader, mnemonic, operands, at);
        } else if (*at == '$') {
            unsigned operand = read_operand(at, &at);
            if (operand != NO_OPERAND && has_bit(reader->memory & ~reader->private, operand)) {
                take_access(reader, mnemonic, operand);
            } else if (operand != NO_OPERAND && has_bit(reader->memory, operand)) {
                reader->found.fences |= reader->locked || is(mnemonic, "xchg*");
            }
        } else if (*at++ == '[') {
            reader->found.refusal = TOUCHES;
        }
    }
}

static void read_instruction(struct reader *reader, const char *mnemonic, const char *operands)
{
    struct assembly *found = &reader->found;
    found->fences |= is(mnemonic, "mfence");
    found->pauses |= is(mnemonic, "pause") || (reader->repeated && is(mnemonic, "nop"));
    found->reads_clock |= is(mnemonic, "rdtsc?(p)");
    reader->jumps |= is(mnemonic, "@(j*|loop*)");
    if (is(mnemonic, "@(syscall|sysenter|int|call?(q))")) {
        found->refusal = "makes a call or a system call";
    } else if (is(mnemonic, ".@(byte|word|long|inst)")) {
        found->refusal = "is given as raw bytes";
    } else if (is(mnemonic, "@(stos|lods|scas|xlat|maskmov)*") ||
               (is(mnemonic, "@(movs|cmps)?([bwldq])") && strpbrk(operands, "%$") == NULL)) {
        found->refusal = TOUCHES;
    } else if (!is(mnemonic, "@(lea|prefetch|nop|.)*")) {
        read_operands(reader, mnemonic, operands);
    }
    reader->locked = reader->repeated = false;
}

static void read_statement(struct reader *reader, char *statement)
{
    while (statement != NULL) {
        statement += strspn(statement, BLANKS);
        const char *word = strsep(&statement, BLANKS);
        if (is(word, "lock")) {
            reader->locked = true;
        } else if (is(word, "rep?(e|z|ne|nz)")) {
            reader->repeated = true;
        } else if (!is(word, "?(*:|xacquire|xrelease)")) {
            read_instruction(reader, word, statement != NULL ? statement : "");
            return;
        }
    }
}

struct assembly assembly_read(const char *text, uint64_t memory, uint64_t private)
{
    struct reader reader = {.found.operand = NO_OPERAND, .memory = memory, .private = private};
    char *copy = mem_strdup(text);
    for (char *at = copy; *at != '\0'; at++) {
        *at = (char)tolower((unsigned char)*at);
    }
    for (char *lines = copy; lines != NULL;) {
        char *line = strsep(&lines, "\n");
        line[strcspn(line, "#")] = '\0';
        while (line != NULL) {
            read_statement(&reader, strsep(&line, ";"));
        }
    }
    free(copy);
    if (reader.jumps && reader.found.operand != NO_OPERAND) {
        reader.found.refusal = "has both a jump and an access to memory";
    }
    return reader.found;
}
