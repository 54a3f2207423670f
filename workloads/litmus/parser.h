/* What the parts of the parser share. Each function returns false after an error. */
#pragma once

#include "workloads/litmus/scanner.h"

struct parser {
    struct scanner scanner;
    struct litmus_test *test;
    /* Where each thread was first named, since the initial state comes before the threads. */
    unsigned named_at[LITMUS_MAX_THREADS];
    unsigned nesting;
};

/* The three sections, in the order of the file. */
bool parse_initial_state(struct parser *parser);
bool parse_code(struct parser *parser);
bool parse_final_state(struct parser *parser);

/* A location's name. One that is new is added to the test. */
bool parse_location(struct parser *parser, unsigned *index);
/* "0:EAX", "P0:EAX", "x" or "[x]". */
bool parse_observable(struct parser *parser, struct observable *observable);
bool comes_register(const struct parser *parser);
/* A number, or a location's name, which stands for its address. */
bool parse_value(struct parser *parser, uint64_t *value);
/* `size` is set only if the operand states one, as "byte ptr" does. */
bool parse_operand(struct parser *parser, struct operand *operand, unsigned *size);
