/* Lists of strings, such as a command line or a value of a sweep file. */
#pragma once

#include "libnode/buffer.h"

/* All zeroes is an empty list. NULL follows the last item. */
struct words {
    char **items;
    size_t count;
    size_t capacity;
};

/* These copy. */
void words_add(struct words *words, const char *word);
void words_printf(struct words *words, const char *format, ...) PRINTF_LIKE(2);
void words_add_all(struct words *words, const struct words *more);
/* The word's index, or `count`. */
size_t words_find(const struct words *words, const char *word);
void words_sort(struct words *words);
bool words_search(const struct words *sorted, const char *word);
void words_free(struct words *words);

/*
 * Each adds what `text` holds up to a comment, which is a '#' or ';' at the start of a word. Quotes
 * of either kind group, and are dropped; nothing else is special.
 */
bool words_split_at_blanks(struct words *words, const char *text, struct error *error);
bool words_split_at_commas(struct words *words, const char *text, struct error *error);
/* Splits a constant at its blanks. */
void words_add_split(struct words *words, const char *text);

/* `patterns` are the shell's, separated by single spaces. */
bool word_matches(const char *word, const char *patterns);
void word_quote_for_shell(const char *word, struct buffer *text);
