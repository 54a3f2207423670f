/*
 * The tokens of a litmus file. The first error stays, and after it every token is TOKEN_END, so
 * each loop of the parser ends by itself.
 */
#pragma once

#include "workloads/litmus/test.h"

enum token_kind {
    TOKEN_END,
    TOKEN_NAME,
    TOKEN_NUMBER, /* without its sign */
    TOKEN_SYMBOL,
};

struct token {
    enum token_kind kind;
    unsigned line;
    uint64_t number;
    char text[LITMUS_NAME_BYTES];
};

/* Start with `origin`, `error`, `rest` and a `line` of 1. */
struct scanner {
    const char *origin;
    struct error *error;
    bool failed;
    const char *rest; /* what follows the token in hand */
    unsigned line;    /* of `rest` */
    struct token token;
};

/* Moves `rest` past white space and comments. */
void scan_blanks(struct scanner *scanner);
/* Moves `rest` on by this many bytes. */
void scan_skip(struct scanner *scanner, size_t bytes);
void scan_next(struct scanner *scanner);
/* The token after the one in hand. */
struct token scan_peek(const struct scanner *scanner);

/* Names match in any letter case. */
bool token_is(const struct token *token, const char *text);
/* Passes the token in hand if it is this one. */
bool scan_accept(struct scanner *scanner, const char *text);
bool scan_expect(struct scanner *scanner, const char *text);
/* A number, which may have a minus sign. */
bool scan_number(struct scanner *scanner, uint64_t *number);

/* These return false. */
bool scan_fail(struct scanner *scanner, unsigned line, const char *format, ...) PRINTF_LIKE(3);
bool scan_unexpected(struct scanner *scanner, const char *wanted);
