#include "workloads/litmus/scanner.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/text_file.h"

/* Between << and >> are directions for the tools that draw a test. */
static const struct comment {
    const char *opening;
    const char *closing;
    bool nests;
} COMMENTS[] = {{"(*", "*)", true}, {"/*", "*/", false}, {"<<", ">>", false}};

static const char *const LONG_SYMBOLS[] = {"/\\", "\\/", "=>", "==", "!=", "<>"};

bool scan_fail(struct scanner *scanner, unsigned line, const char *format, ...)
{
    if (!scanner->failed) {
        va_list args;
        va_start(args, format);
        vsnprintf(scanner->error->text, sizeof scanner->error->text, format, args);
        va_end(args);
        error_prefix(scanner->error, "%.600s:%u: ", scanner->origin, line);
    }
    scanner->failed = true;
    scanner->rest = "";
    scanner->token = (struct token){.line = line};
    return false;
}

bool scan_unexpected(struct scanner *scanner, const char *wanted)
{
    const struct token *token = &scanner->token;
    if (token->kind == TOKEN_END) {
        return scan_fail(scanner, token->line, "expected %s, but the file ends", wanted);
    }
    return scan_fail(scanner, token->line, "expected %s, not '%s'", wanted, token->text);
}

void scan_skip(struct scanner *scanner, size_t bytes)
{
    for (; bytes > 0; bytes--) {
        scanner->line += *scanner->rest++ == '\n';
    }
}

static bool comes_pair(const struct scanner *scanner, const char *pair)
{
    return scanner->rest[0] == pair[0] && scanner->rest[1] == pair[1];
}

static void skip_comment(struct scanner *scanner, const struct comment *comment)
{
    unsigned first_line = scanner->line;
    scan_skip(scanner, 2);
    for (unsigned depth = 1; depth > 0;) {
        if (*scanner->rest == '\0') {
            scan_fail(scanner, first_line, "this '%s' has no '%s'", comment->opening,
                      comment->closing);
            return;
        }
        bool closes = comes_pair(scanner, comment->closing);
        bool opens = comment->nests && comes_pair(scanner, comment->opening);
        depth = depth + opens - closes;
        scan_skip(scanner, opens || closes ? 2 : 1);
    }
}

static bool skip_one_blank(struct scanner *scanner)
{
    if (isspace((unsigned char)*scanner->rest)) {
        scan_skip(scanner, 1);
        return true;
    }
    if (comes_pair(scanner, "//")) {
        scan_skip(scanner, strcspn(scanner->rest, "\n"));
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(COMMENTS); i++) {
        if (comes_pair(scanner, COMMENTS[i].opening)) {
            skip_comment(scanner, &COMMENTS[i]);
            return true;
        }
    }
    return false;
}

void scan_blanks(struct scanner *scanner)
{
    while (skip_one_blank(scanner)) {
    }
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_' ||
           (length > 0 && text[length] == '.')) {
        length++;
    }
    return length;
}

static size_t symbol_length(const struct scanner *scanner)
{
    for (size_t i = 0; i < COUNT_OF(LONG_SYMBOLS); i++) {
        if (comes_pair(scanner, LONG_SYMBOLS[i])) {
            return 2;
        }
    }
    uint32_t code;
    return max_u64(utf8_read((const uint8_t *)scanner->rest, strnlen(scanner->rest, 4), &code), 1);
}

static void read_number(struct scanner *scanner)
{
    struct token *token = &scanner->token;
    char *end = NULL;
    errno = 0;
    token->kind = TOKEN_NUMBER;
    token->number = strtoull(token->text, &end, tolower(token->text[1]) == 'x' ? 16 : 10);
    if (*end != '\0' || errno != 0) {
        scan_fail(scanner, token->line, "'%s' is not a decimal or 0x number of at most 64 bits",
                  token->text);
    }
}

void scan_next(struct scanner *scanner)
{
    struct token *token = &scanner->token;
    scan_blanks(scanner);
    if (*scanner->rest == '\0') {
        *token = (struct token){.line = token->line};
        return;
    }
    size_t word = word_length(scanner->rest);
    size_t length = word > 0 ? word : symbol_length(scanner);
    if (length >= sizeof token->text) {
        scan_fail(scanner, scanner->line, "'%.20s...' is longer than the limit of %zu characters",
                  scanner->rest, sizeof token->text - 1);
        return;
    }
    *token = (struct token){.kind = word > 0 ? TOKEN_NAME : TOKEN_SYMBOL, .line = scanner->line};
    memcpy(token->text, scanner->rest, length);
    scan_skip(scanner, length);
    if (isdigit((unsigned char)token->text[0])) {
        read_number(scanner);
    }
}

struct token scan_peek(const struct scanner *scanner)
{
    struct scanner ahead = *scanner;
    ahead.failed = true; /* an error is reported when the real scanner gets there */
    scan_next(&ahead);
    return ahead.token;
}

bool token_is(const struct token *token, const char *text)
{
    return strcasecmp(token->text, text) == 0;
}

bool scan_accept(struct scanner *scanner, const char *text)
{
    bool matches = token_is(&scanner->token, text);
    if (matches) {
        scan_next(scanner);
    }
    return matches;
}

bool scan_expect(struct scanner *scanner, const char *text)
{
    if (scan_accept(scanner, text)) {
        return true;
    }
    char wanted[LITMUS_NAME_BYTES];
    snprintf(wanted, sizeof wanted, "'%s'", text);
    return scan_unexpected(scanner, wanted);
}

bool scan_number(struct scanner *scanner, uint64_t *number)
{
    bool negative = scan_accept(scanner, "-");
    if (scanner->token.kind != TOKEN_NUMBER) {
        return scan_unexpected(scanner, "a number");
    }
    *number = negative ? -scanner->token.number : scanner->token.number;
    scan_next(scanner);
    return true;
}
