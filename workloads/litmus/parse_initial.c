/* The initial state: { x=1; uint64_t y; 0:EAX=x; int t[2]={1,2}; } */
#include <string.h>

#include "workloads/litmus/parser.h"

enum {
    POINTER_SIZED = 0xff
};

/* A type is any run of these words. A size of 0 leaves it to the others. */
static const struct type_word {
    const char *name;
    struct value_type type;
} TYPE_WORDS[] = {
    {"int", {0, false}},
    {"signed", {0, false}},
    {"unsigned", {0, true}},
    {"volatile", {0, false}},
    {"_Atomic", {0, false}},
    {"atomic_int", {0, false}},
    {"char", {1, false}},
    {"short", {2, false}},
    {"long", {POINTER_SIZED, false}},
    {"int8_t", {1, false}},
    {"uint8_t", {1, true}},
    {"int16_t", {2, false}},
    {"uint16_t", {2, true}},
    {"int32_t", {4, false}},
    {"uint32_t", {4, true}},
    {"int64_t", {8, false}},
    {"uint64_t", {8, true}},
    {"intptr_t", {POINTER_SIZED, false}},
    {"uintptr_t", {POINTER_SIZED, true}},
    {"*", {POINTER_SIZED, false}},
};

static const struct type_word *accept_type_word(struct scanner *scanner)
{
    for (size_t i = 0; i < COUNT_OF(TYPE_WORDS); i++) {
        if (scan_accept(scanner, TYPE_WORDS[i].name)) {
            return &TYPE_WORDS[i];
        }
    }
    return NULL;
}

/* The size stays 0 if no type is given. */
static bool parse_type(struct parser *parser, struct value_type *type)
{
    struct scanner *scanner = &parser->scanner;
    for (const struct type_word *word; (word = accept_type_word(scanner)) != NULL;) {
        type->is_unsigned |= word->type.is_unsigned;
        if (word->type.size == POINTER_SIZED) {
            type->size = parser->test->dialect == DIALECT_X86 ? 4 : 8;
        } else if (word->type.size != 0) {
            type->size = word->type.size;
        } else if (type->size == 0) {
            type->size = sizeof(int32_t);
        }
    }
    struct token next = scan_peek(scanner);
    bool is_type = scanner->token.kind == TOKEN_NAME && next.line == scanner->token.line &&
                   (next.kind == TOKEN_NAME || next.kind == TOKEN_NUMBER);
    return !is_type || scan_fail(scanner, next.line,
                                 "unknown type '%s'; use an integer type, such as int or uint64_t",
                                 scanner->token.text);
}

static bool parse_elements(struct parser *parser, struct location *array)
{
    struct scanner *scanner = &parser->scanner;
    bool ok = scan_expect(scanner, "{");
    for (size_t i = 0; ok && i < array->elements; i++) {
        uint64_t value = 0;
        ok = (i == 0 || scan_expect(scanner, ",")) && parse_value(parser, &value);
        memcpy(array->initial + i * array->type.size, &value, array->type.size);
    }
    return ok && scan_expect(scanner, "}");
}

static bool parse_array(struct parser *parser, struct location *array, struct value_type type)
{
    struct scanner *scanner = &parser->scanner;
    unsigned line = scanner->token.line;
    uint64_t elements = 0;
    if (!scan_number(scanner, &elements) || !scan_expect(scanner, "]")) {
        return false;
    }
    if (type.size == 0) {
        return scan_fail(scanner, line, "an array needs a type, as in int %s[2]={1,2}",
                         array->name);
    }
    if (elements == 0 || elements > LINE_BYTES / type.size) {
        return scan_fail(scanner, line, "an array takes 1 to %d bytes", LINE_BYTES);
    }
    array->type = type;
    array->elements = (unsigned)elements;
    return !scan_accept(scanner, "=") || parse_elements(parser, array);
}

static bool parse_scalar(struct parser *parser, struct value_type type, struct value_type *type_of,
                         void *initial)
{
    if (type.size != 0) {
        *type_of = type;
    }
    uint64_t value = 0;
    if (scan_accept(&parser->scanner, "=") && parse_value(parser, &value)) {
        memcpy(initial, &value, sizeof value);
    }
    return !parser->scanner.failed;
}

static bool parse_declaration(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    unsigned line = scanner->token.line;
    struct value_type type = {0};
    struct observable observable = {0};
    if (!parse_type(parser, &type) || !parse_observable(parser, &observable)) {
        return false;
    }
    if (observable.is_register) {
        struct litmus_thread *thread = &parser->test->threads[observable.thread];
        return parse_scalar(parser, type, &thread->types[observable.index],
                            &thread->initial[observable.index]);
    }
    struct location *location = &parser->test->locations[observable.index];
    if (location->elements != 0) {
        return scan_fail(scanner, line, "the array %s has been set already", location->name);
    }
    return scan_accept(scanner, "[")
               ? parse_array(parser, location, type)
               : parse_scalar(parser, type, &location->type, location->initial);
}

bool parse_initial_state(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    bool ok = scan_expect(scanner, "{");
    while (ok && !scan_accept(scanner, "}")) {
        if (!scan_accept(scanner, ";")) {
            ok = parse_declaration(parser) &&
                 (token_is(&scanner->token, "}") || token_is(&scanner->token, ";") ||
                  scan_unexpected(scanner, "';' or '}'"));
        }
    }
    scan_accept(scanner, ";");
    return ok;
}
