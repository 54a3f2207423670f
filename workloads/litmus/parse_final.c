/* What follows the code: `locations`, `filter` and the condition. */
#include "workloads/litmus/parser.h"

/* From the loosest to the tightest. herd binds => more tightly than /\, unlike most logics. */
static const struct connective {
    const char *symbol;
    enum term_kind kind;
} CONNECTIVES[] = {{"\\/", TERM_OR}, {"/\\", TERM_AND}, {"=>", TERM_IMPLIES}};

static void emit(struct proposition *into, struct term term)
{
    *MEM_PUSH(into->terms, into->count, into->capacity) = term;
}

static bool parse_element(struct parser *parser, struct observable *observable)
{
    struct scanner *scanner = &parser->scanner;
    const struct location *location = &parser->test->locations[observable->index];
    unsigned line = scanner->token.line;
    uint64_t element = 0;
    if (observable->is_register || location->elements == 0) {
        return true;
    }
    if (!scan_accept(scanner, "[") || !scan_number(scanner, &element) ||
        element >= location->elements) {
        return scan_fail(scanner, line, "name one element of the array, %s[0] to %s[%u]",
                         location->name, location->name, location->elements - 1);
    }
    observable->element = (uint8_t)element;
    return scan_expect(scanner, "]");
}

static bool same_observable(struct observable a, struct observable b)
{
    return a.is_register == b.is_register && a.thread == b.thread && a.index == b.index &&
           a.element == b.element;
}

/* Adds the observable to the test's, if it is new. */
static bool add_observable(struct parser *parser, bool shown, unsigned *index)
{
    struct litmus_test *test = parser->test;
    unsigned line = parser->scanner.token.line;
    struct observable observable = {0};
    if (!parse_observable(parser, &observable) || !parse_element(parser, &observable)) {
        return false;
    }
    *index = 0;
    while (*index < test->observable_count &&
           !same_observable(test->observables[*index], observable)) {
        ++*index;
    }
    if (*index == LITMUS_MAX_OBSERVABLES) {
        return scan_fail(&parser->scanner, line,
                         "the final state has more values than the limit of %d",
                         LITMUS_MAX_OBSERVABLES);
    }
    if (*index == test->observable_count) {
        test->observables[test->observable_count++] = observable;
    }
    test->observables[*index].shown |= shown;
    return true;
}

static bool parse_comparison(struct parser *parser, struct proposition *into)
{
    struct scanner *scanner = &parser->scanner;
    bool shown = into != &parser->test->filter;
    struct term term = {.kind = TERM_HAS_VALUE};
    if (!add_observable(parser, shown, &term.observable)) {
        return false;
    }
    bool negated = scan_accept(scanner, "!=") || scan_accept(scanner, "<>");
    if (!negated && !scan_accept(scanner, "==") && !scan_expect(scanner, "=")) {
        return false;
    }
    if (token_is(&scanner->token, "[") || comes_register(parser)) {
        unsigned other = 0;
        add_observable(parser, shown, &other);
        term = (struct term){TERM_SAME_AS, term.observable, other};
    } else {
        parse_value(parser, &term.value);
    }
    emit(into, term);
    if (negated) {
        emit(into, (struct term){.kind = TERM_NOT});
    }
    return !scanner->failed;
}

static bool parse_level(struct parser *parser, struct proposition *into, size_t level);

/* All recursion passes through here, so the limit bounds the stack. */
static bool parse_nested(struct parser *parser, struct proposition *into, size_t level)
{
    if (parser->nesting == LITMUS_MAX_NESTING) {
        return scan_fail(&parser->scanner, parser->scanner.token.line,
                         "the condition nests more deeply than the limit of %d",
                         LITMUS_MAX_NESTING);
    }
    parser->nesting++;
    bool ok = parse_level(parser, into, level);
    parser->nesting--;
    return ok;
}

static bool parse_factor(struct parser *parser, struct proposition *into)
{
    struct scanner *scanner = &parser->scanner;
    if (scan_accept(scanner, "~") || scan_accept(scanner, "not")) {
        bool ok = parse_nested(parser, into, COUNT_OF(CONNECTIVES));
        emit(into, (struct term){.kind = TERM_NOT});
        return ok;
    }
    if (scan_accept(scanner, "(")) {
        return parse_nested(parser, into, 0) && scan_expect(scanner, ")");
    }
    bool is_true = scan_accept(scanner, "true");
    if (is_true || scan_accept(scanner, "false")) {
        emit(into, (struct term){.kind = TERM_CONSTANT, .value = is_true});
        return true;
    }
    return parse_comparison(parser, into);
}

static bool parse_level(struct parser *parser, struct proposition *into, size_t level)
{
    if (level == COUNT_OF(CONNECTIVES)) {
        return parse_factor(parser, into);
    }
    const struct connective *connective = &CONNECTIVES[level];
    bool ok = parse_level(parser, into, level + 1);
    while (ok && scan_accept(&parser->scanner, connective->symbol)) {
        ok = connective->kind == TERM_IMPLIES ? parse_nested(parser, into, level)
                                              : parse_level(parser, into, level + 1);
        emit(into, (struct term){.kind = connective->kind});
    }
    return ok;
}

/* "[x; 0:EAX; p*;]" */
static bool parse_locations(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    bool ok = scan_expect(scanner, "[");
    while (ok && !scan_accept(scanner, "]")) {
        unsigned index = 0;
        ok = add_observable(parser, true, &index);
        scan_accept(scanner, "*");
        ok = ok && (token_is(&scanner->token, "]") || scan_expect(scanner, ";"));
    }
    return ok;
}

/* "observed x=1; y=0; and x=0; y=1;" lists states, any of which will do. */
static bool parse_state_list(struct parser *parser, struct proposition *into)
{
    struct scanner *scanner = &parser->scanner;
    emit(into, (struct term){.kind = TERM_CONSTANT, .value = false});
    do {
        emit(into, (struct term){.kind = TERM_CONSTANT, .value = true});
        while (scanner->token.kind != TOKEN_END && !token_is(&scanner->token, "and") &&
               parse_comparison(parser, into) && scan_expect(scanner, ";")) {
            emit(into, (struct term){.kind = TERM_AND});
        }
        emit(into, (struct term){.kind = TERM_OR});
    } while (scan_accept(scanner, "and"));
    return !scanner->failed;
}

static bool accept_quantifier(struct scanner *scanner)
{
    if (scan_accept(scanner, "~") || scan_accept(scanner, "not")) {
        return scan_expect(scanner, "exists");
    }
    return scan_accept(scanner, "exists") || scan_accept(scanner, "forall") ||
           scan_accept(scanner, "final");
}

/* "with tso: ~exists; sc: forall;" says what each model makes of the condition. */
static bool skip_verdicts(struct scanner *scanner)
{
    while (scanner->token.kind == TOKEN_NAME) {
        scan_next(scanner);
        if (!scan_expect(scanner, ":") || !accept_quantifier(scanner)) {
            return scan_unexpected(scanner, "exists, ~exists or forall");
        }
        scan_accept(scanner, ";");
    }
    return true;
}

static bool parse_condition(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    struct proposition *condition = &parser->test->condition;
    if (scan_accept(scanner, "observed")) {
        return parse_state_list(parser, condition);
    }
    if ((accept_quantifier(scanner) || token_is(&scanner->token, "(")) &&
        !parse_level(parser, condition, 0)) {
        return false;
    }
    scan_accept(scanner, ";");
    return !scan_accept(scanner, "with") || skip_verdicts(scanner);
}

bool parse_final_state(struct parser *parser)
{
    struct scanner *scanner = &parser->scanner;
    return (!scan_accept(scanner, "locations") || parse_locations(parser)) &&
           (!scan_accept(scanner, "filter") || parse_level(parser, &parser->test->filter, 0)) &&
           parse_condition(parser) &&
           (scanner->token.kind == TOKEN_END ||
            scan_unexpected(scanner, parser->test->condition.count == 0
                                         ? "exists, ~exists or forall"
                                         : "/\\, \\/ or the end of the test"));
}
