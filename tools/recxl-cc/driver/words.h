/* A list of strings, such as a command line. All zeroes is an empty one. */
#pragma once

#include "libnode/buffer.h"

struct words {
    char **items; /* ends with NULL, unless it is NULL itself */
    size_t count;
    size_t capacity;
};

/* These copy. */
void words_add(struct words *words, const char *word);
void words_printf(struct words *words, const char *format, ...) PRINTF_LIKE(2);
void words_add_all(struct words *words, const struct words *more);
/* Adds the words of a constant, which single spaces separate. */
void words_add_split(struct words *words, const char *text);
void words_free(struct words *words);

/* `patterns` are the shell's, separated by single spaces. */
bool word_matches(const char *word, const char *patterns);
