/* The table of instructions: a column for each thread. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "workloads/litmus/parser.h"

static const char *const MNEMONICS[] = {
    [OP_MOV] = "MOV", [OP_MFENCE] = "MFENCE", [OP_XCHG] = "XCHG",
    [OP_ADD] = "ADD", [OP_XADD] = "XADD",     [OP_CMPXCHG] = "CMPXCHG",
};

static bool find_mnemonic(const char *word, struct instruction *instruction)
{
    static const char SUFFIXES[] = "bwlq";
    if (strcasecmp(word, "movabs") == 0 || strcasecmp(word, "movabsq") == 0) {
        word = "movq";
    }
    for (size_t opcode = 0; opcode < COUNT_OF(MNEMONICS); opcode++) {
        size_t length = strlen(MNEMONICS[opcode]);
        if (strncasecmp(word, MNEMONICS[opcode], length) != 0) {
            continue;
        }
        instruction->opcode = (enum opcode)opcode;
        if (word[length] == '\0') {
            return true;
        }
        const char *suffix = strchr(SUFFIXES, tolower(word[length]));
        if (suffix != NULL && word[length + 1] == '\0' && opcode != OP_MFENCE) {
            instruction->size = 1U << (suffix - SUFFIXES);
            return true;
        }
    }
    return false;
}

static bool parse_mnemonic(struct scanner *scanner, struct instruction *instruction)
{
    if (scanner->token.kind != TOKEN_NAME) {
        return scan_unexpected(scanner, "an instruction");
    }
    if (!find_mnemonic(scanner->token.text, instruction)) {
        return scan_fail(scanner, scanner->token.line,
                         "unsupported instruction '%s'; the instructions are MOV, MFENCE, XCHG, "
                         "LOCK ADD, LOCK XADD and LOCK CMPXCHG",
                         scanner->token.text);
    }
    scan_next(scanner);
    return true;
}

/* Where the operands are a register and memory, their order says nothing, and herd's varies. */
static bool parse_operands(struct parser *parser, struct instruction *instruction)
{
    struct operand first = {0};
    struct operand second = {0};
    if (!parse_operand(parser, &first, &instruction->size) || !scan_expect(&parser->scanner, ",") ||
        !parse_operand(parser, &second, &instruction->size)) {
        return false;
    }
    bool to_first = parser->test->dialect == DIALECT_X86;
    if (instruction->opcode != OP_MOV && instruction->opcode != OP_ADD) {
        to_first = first.kind == OPERAND_MEMORY;
    }
    instruction->to = to_first ? first : second;
    instruction->from = to_first ? second : first;
    return true;
}

static unsigned implied_size(const struct litmus_test *test, const struct instruction *instruction)
{
    const struct operand *to = &instruction->to;
    if (to->kind == OPERAND_REGISTER) {
        return to->base.size;
    }
    if (instruction->from.kind == OPERAND_REGISTER) {
        return instruction->from.base.size;
    }
    unsigned declared = to->base.size == 0 && pointer_is_valid(test, to->number, 1)
                            ? test->locations[pointer_location(to->number)].type.size
                            : 0;
    return declared != 0 ? declared : sizeof(int32_t);
}

static bool strays(const struct litmus_test *test, const struct operand *operand, unsigned size)
{
    return operand->kind == OPERAND_MEMORY && operand->base.size == 0 &&
           !pointer_is_valid(test, operand->number, size);
}

/* What is wrong with the instruction, to follow its name, or NULL. */
static const char *find_fault(const struct litmus_test *test, const struct instruction *instruction,
                              bool locked)
{
    enum opcode opcode = instruction->opcode;
    enum operand_kind to = instruction->to.kind;
    enum operand_kind from = instruction->from.kind;
    if (opcode == OP_MFENCE || opcode == OP_MOV) {
        if (locked || opcode == OP_MFENCE) {
            return locked ? "cannot take LOCK" : NULL;
        }
    } else if (opcode != OP_ADD && (to == OPERAND_IMMEDIATE || from == OPERAND_IMMEDIATE)) {
        return "cannot take a number";
    }
    if (to == OPERAND_IMMEDIATE) {
        return test->dialect == DIALECT_X86
                   ? "cannot write to a number; in X86 the destination comes first"
                   : "cannot write to a number; in X86_64 the destination comes last";
    }
    if (from == OPERAND_MEMORY && to == OPERAND_MEMORY) {
        return "cannot have both operands in memory";
    }
    if (opcode >= OP_ADD && (!locked || to != OPERAND_MEMORY)) {
        return "is supported only with LOCK and a destination in memory";
    }
    if (strays(test, &instruction->to, instruction->size) ||
        strays(test, &instruction->from, instruction->size)) {
        return "reaches outside its location";
    }
    return NULL;
}

static bool parse_instruction(struct parser *parser, struct instruction *instruction)
{
    struct scanner *scanner = &parser->scanner;
    instruction->line = scanner->token.line;
    bool locked = scan_accept(scanner, "lock");
    if (locked) {
        scan_accept(scanner, ";");
    }
    if (!parse_mnemonic(scanner, instruction) ||
        (instruction->opcode != OP_MFENCE && !parse_operands(parser, instruction))) {
        return false;
    }
    if (instruction->size == 0) {
        instruction->size = implied_size(parser->test, instruction);
    }
    const char *fault = find_fault(parser->test, instruction, locked);
    return fault == NULL ||
           scan_fail(scanner, instruction->line, "%s %s", MNEMONICS[instruction->opcode], fault);
}

/* Nothing can jump, so a label means nothing. */
static void skip_labels(struct scanner *scanner)
{
    for (;;) {
        struct token next = scan_peek(scanner);
        if (scanner->token.kind != TOKEN_NAME || !token_is(&next, ":")) {
            return;
        }
        scan_next(scanner);
        scan_next(scanner);
    }
}

static bool parse_cell(struct parser *parser, struct litmus_thread *thread)
{
    struct scanner *scanner = &parser->scanner;
    skip_labels(scanner);
    if (token_is(&scanner->token, "|") || token_is(&scanner->token, ";")) {
        return true;
    }
    if (thread->count == LITMUS_MAX_INSTRUCTIONS) {
        return scan_fail(scanner, scanner->token.line,
                         "a thread has more instructions than the limit of %d",
                         LITMUS_MAX_INSTRUCTIONS);
    }
    return parse_instruction(parser, &thread->code[thread->count++]);
}

static bool parse_row(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    struct litmus_test *test = parser->test;
    for (unsigned thread = 0; thread < test->thread_count; thread++) {
        bool last = thread + 1 == test->thread_count;
        if (!parse_cell(parser, &test->threads[thread])) {
            return false;
        }
        if (token_is(&scanner->token, last ? "|" : ";")) {
            return scan_fail(scanner, scanner->token.line,
                             "this row has %s columns than the test has threads (%u)",
                             last ? "more" : "fewer", test->thread_count);
        }
        if (!scan_expect(scanner, last ? ";" : "|")) {
            return false;
        }
    }
    return true;
}

static bool parse_heading(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    do {
        if (parser->test->thread_count == LITMUS_MAX_THREADS) {
            return scan_fail(scanner, scanner->token.line, "more threads than the limit of %d",
                             LITMUS_MAX_THREADS);
        }
        char name[16];
        snprintf(name, sizeof name, "P%u", parser->test->thread_count++);
        if (!scan_expect(scanner, name)) {
            return false;
        }
    } while (scan_accept(scanner, "|"));
    return scan_expect(scanner, ";");
}

static bool comes_final_state(const struct scanner *scanner)
{
    static const char *const OPENINGS[] = {"locations", "filter",   "exists", "forall",
                                           "final",     "observed", "~",      "("};
    for (size_t i = 0; i < COUNT_OF(OPENINGS); i++) {
        if (token_is(&scanner->token, OPENINGS[i])) {
            return true;
        }
    }
    struct token next = scan_peek(scanner);
    return scanner->token.kind == TOKEN_END ||
           (token_is(&scanner->token, "not") && token_is(&next, "exists"));
}

bool parse_code(struct parser *parser)
{
    bool ok = parse_heading(parser);
    while (ok && !comes_final_state(&parser->scanner)) {
        ok = parse_row(parser);
    }
    return ok;
}
