/* Operands. As in herd, either dialect may put an address in brackets or in parentheses. */
#include "workloads/litmus/parser.h"

/* In an address, a bare name such as "si" is a location, and so is any bare name in X86_64. */
static bool comes_address_register(const struct parser *parser)
{
    const struct token *token = &parser->scanner.token;
    return token_is(token, "%") || (parser->test->dialect == DIALECT_X86 &&
                                    register_named(DIALECT_X86, token->text).size == 4);
}

static bool parse_register(struct parser *parser, struct register_part *part)
{
    struct scanner *scanner = &parser->scanner;
    scan_accept(scanner, "%");
    *part = register_named(parser->test->dialect, scanner->token.text);
    if (part->size == 0) {
        return scan_unexpected(scanner, parser->test->dialect == DIALECT_X86
                                            ? "a register such as EAX, a number, or [x]"
                                            : "a register such as %rax, a number, or (x)");
    }
    scan_next(scanner);
    return true;
}

/* ",%rbx,8" */
static bool parse_index(struct parser *parser, struct operand *operand)
{
    struct scanner *scanner = &parser->scanner;
    unsigned line = scanner->token.line;
    uint64_t scale = 1;
    if (!parse_register(parser, &operand->index) ||
        (scan_accept(scanner, ",") && !scan_number(scanner, &scale))) {
        return false;
    }
    operand->scale = (uint8_t)scale;
    return (scale <= WORD_BYTES && count_bits(scale) == 1) ||
           scan_fail(scanner, line, "an index's scale is 1, 2, 4 or 8");
}

static bool parse_base(struct parser *parser, struct operand *operand)
{
    if (comes_address_register(parser)) {
        return parse_register(parser, &operand->base) &&
               (!scan_accept(&parser->scanner, ",") || parse_index(parser, operand));
    }
    unsigned location = 0;
    bool ok = parse_location(parser, &location);
    operand->number += pointer_to(location);
    return ok;
}

static bool comes_address(const struct scanner *scanner)
{
    return token_is(&scanner->token, "[") || token_is(&scanner->token, "(");
}

static bool parse_address(struct parser *parser, struct operand *operand)
{
    struct scanner *scanner = &parser->scanner;
    const char *closing = token_is(&scanner->token, "[") ? "]" : ")";
    uint64_t offset = 0;
    scan_next(scanner);
    operand->kind = OPERAND_MEMORY;
    bool ok = parse_base(parser, operand);
    if (ok && (scan_accept(scanner, "+") || token_is(&scanner->token, "-"))) {
        ok = scan_number(scanner, &offset);
    }
    operand->number += offset;
    return ok && scan_expect(scanner, closing);
}

static void accept_size(struct scanner *scanner, unsigned *size)
{
    static const char *const WORDS[] = {"byte", "word", "dword", "qword"};
    for (unsigned i = 0; i < COUNT_OF(WORDS); i++) {
        if (scan_accept(scanner, WORDS[i])) {
            scan_accept(scanner, "ptr");
            *size = 1U << i;
            return;
        }
    }
}

bool parse_operand(struct parser *parser, struct operand *operand, unsigned *size)
{
    struct scanner *scanner = &parser->scanner;
    accept_size(scanner, size);
    if (scan_accept(scanner, "$")) {
        return parse_value(parser, &operand->number);
    }
    if (scanner->token.kind == TOKEN_NUMBER || token_is(&scanner->token, "-")) {
        return scan_number(scanner, &operand->number) &&
               (!comes_address(scanner) || parse_address(parser, operand));
    }
    if (comes_address(scanner)) {
        return parse_address(parser, operand);
    }
    operand->kind = OPERAND_REGISTER;
    return parse_register(parser, &operand->base);
}
