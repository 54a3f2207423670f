/* The head of a litmus file, the names that all sections use, and the checks of the whole. */
#include "workloads/litmus/parser.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/text_file.h"

bool parse_location(struct parser *parser, unsigned *index)
{
    struct scanner *scanner = &parser->scanner;
    struct litmus_test *test = parser->test;
    if (scanner->token.kind != TOKEN_NAME) {
        return scan_unexpected(scanner, "the name of a location");
    }
    *index = 0;
    while (*index < test->location_count &&
           strcmp(test->locations[*index].name, scanner->token.text) != 0) {
        ++*index;
    }
    if (*index == LITMUS_MAX_LOCATIONS) {
        return scan_fail(scanner, scanner->token.line, "more locations than the limit of %d",
                         LITMUS_MAX_LOCATIONS);
    }
    test->location_count += *index == test->location_count;
    memcpy(test->locations[*index].name, scanner->token.text, LITMUS_NAME_BYTES);
    scan_next(scanner);
    return true;
}

bool comes_register(const struct parser *parser)
{
    struct token next = scan_peek(&parser->scanner);
    return token_is(&next, ":");
}

static bool parse_register_observable(struct parser *parser, struct observable *observable)
{
    struct scanner *scanner = &parser->scanner;
    unsigned line = scanner->token.line;
    const char *digits = scanner->token.text + (toupper(scanner->token.text[0]) == 'P');
    char *end = NULL;
    unsigned long thread = strtoul(digits, &end, 10);
    if (end == digits || *end != '\0' || thread >= LITMUS_MAX_THREADS) {
        return scan_fail(scanner, line, "there is no thread '%s'", scanner->token.text);
    }
    scan_next(scanner);
    scan_expect(scanner, ":");
    scan_accept(scanner, "%");
    struct register_part part = register_named(parser->test->dialect, scanner->token.text);
    if (part.size == 0 || part.shift != 0) {
        return scan_unexpected(scanner, parser->test->dialect == DIALECT_X86
                                            ? "a general register, such as EAX"
                                            : "a general register, such as rax");
    }
    scan_next(scanner);
    if (parser->named_at[thread] == 0) {
        parser->named_at[thread] = line;
    }
    *observable = (struct observable){.is_register = true, .thread = thread, .index = part.index};
    return true;
}

bool parse_observable(struct parser *parser, struct observable *observable)
{
    struct scanner *scanner = &parser->scanner;
    if (comes_register(parser)) {
        return parse_register_observable(parser, observable);
    }
    bool bracketed = scan_accept(scanner, "[");
    if (!bracketed && scanner->token.kind != TOKEN_NAME) {
        return scan_unexpected(scanner, "a location or a thread's register");
    }
    unsigned index = 0;
    bool ok = parse_location(parser, &index) && (!bracketed || scan_expect(scanner, "]"));
    *observable = (struct observable){.index = index};
    return ok;
}

bool parse_value(struct parser *parser, uint64_t *value)
{
    struct scanner *scanner = &parser->scanner;
    if (!scan_accept(scanner, "&") && scanner->token.kind != TOKEN_NAME) {
        return scan_number(scanner, value);
    }
    unsigned location = 0;
    bool ok = parse_location(parser, &location);
    *value = pointer_to(location);
    parser->test->has_pointers = true;
    return ok;
}

/* A test's name is any run of characters, and herd drops a file's ending from it. */
static bool parse_title(struct parser *parser)
{
    static const char ENDING[] = ".litmus";
    struct scanner *scanner = &parser->scanner;
    scan_next(scanner);
    if (!token_is(&scanner->token, "X86") && !token_is(&scanner->token, "X86_64")) {
        return scan_unexpected(scanner, "the architecture X86 or X86_64");
    }
    parser->test->dialect = token_is(&scanner->token, "X86") ? DIALECT_X86 : DIALECT_X86_64;
    const char *name = skip_blanks(scanner->rest);
    size_t length = strcspn(name, " \t\n\"{");
    if (length == 0 || name == scanner->rest) {
        return scan_fail(scanner, scanner->line, "expected the test's name after '%s'",
                         scanner->token.text);
    }
    scanner->rest = name + length;
    if (length > strlen(ENDING) &&
        strncmp(scanner->rest - strlen(ENDING), ENDING, strlen(ENDING)) == 0) {
        length -= strlen(ENDING);
    }
    parser->test->name = mem_printf("%.*s", (int)length, name);
    return true;
}

/* How much of a description or a KEY=VALUE line to pass over. Either may hold a brace. */
static size_t remark_length(const char *text)
{
    if (*text == '"') {
        size_t inside = strcspn(text + 1, "\"");
        return text[1 + inside] == '"' ? inside + 2 : 1;
    }
    return *text == '=' ? strcspn(text, "\n") : 1;
}

static bool skip_remarks(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    unsigned line = scanner->line;
    for (scan_blanks(scanner); *scanner->rest != '{'; scan_blanks(scanner)) {
        if (*scanner->rest == '\0') {
            return scan_fail(scanner, line, "no initial state follows; an empty one is { }");
        }
        scan_skip(scanner, remark_length(scanner->rest));
    }
    scan_next(scanner);
    return true;
}

static bool check_threads(struct parser *parser)
{
    for (unsigned thread = parser->test->thread_count; thread < LITMUS_MAX_THREADS; thread++) {
        if (parser->named_at[thread] != 0) {
            return scan_fail(&parser->scanner, parser->named_at[thread],
                             "there is no thread %u; the last is P%u", thread,
                             parser->test->thread_count - 1);
        }
    }
    return true;
}

static bool may_reach(const struct operand *operand, unsigned location)
{
    return operand->kind == OPERAND_MEMORY &&
           (operand->base.size != 0 || pointer_location(operand->number) == location);
}

/* A location with no type is an int, unless its first value or some access needs a whole word. */
static uint8_t implied_size(const struct litmus_test *test, unsigned location)
{
    int64_t initial;
    memcpy(&initial, test->locations[location].initial, sizeof initial);
    bool wide = initial < INT32_MIN || initial > UINT32_MAX;
    for (unsigned thread = 0; thread < test->thread_count; thread++) {
        for (unsigned i = 0; i < test->threads[thread].count; i++) {
            const struct instruction *access = &test->threads[thread].code[i];
            wide |= access->size == WORD_BYTES &&
                    (may_reach(&access->to, location) || may_reach(&access->from, location));
        }
    }
    return wide ? sizeof(int64_t) : sizeof(int32_t);
}

static void settle_sizes(struct litmus_test *test)
{
    for (unsigned i = 0; i < test->location_count; i++) {
        struct location *location = &test->locations[i];
        if (location->type.size == 0) {
            location->type.size = implied_size(test, i);
        }
        if (location->elements == 0) {
            memset(location->initial + location->type.size, 0, WORD_BYTES);
        }
    }
}

struct litmus_test *litmus_parse(const char *origin, const char *text, struct error *error)
{
    if (strlen(text) > LITMUS_MAX_TEXT_BYTES) {
        error_set(error, "%s: the test is larger than the limit of %dKiB", origin,
                  LITMUS_MAX_TEXT_BYTES >> 10);
        return NULL;
    }
    struct parser parser = {
        .scanner = {.origin = origin, .error = error, .rest = text, .line = 1, .token.line = 1},
        .test = mem_alloc(1, sizeof *parser.test),
    };
    bool ok = parse_title(&parser) && skip_remarks(&parser) && parse_initial_state(&parser) &&
              parse_code(&parser) && parse_final_state(&parser) && check_threads(&parser);
    if (!ok || parser.scanner.failed) {
        litmus_free(parser.test);
        return NULL;
    }
    settle_sizes(parser.test);
    return parser.test;
}

void litmus_free(struct litmus_test *test)
{
    if (test != NULL) {
        free(test->name);
        free(test->filter.terms);
        free(test->condition.terms);
        free(test);
    }
}
