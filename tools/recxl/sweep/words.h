/* Lists of words: read from a sweep file's values, and written for a shell. */
#pragma once

#include "libnode/buffer.h"

/* All zeroes is an empty list. NULL follows the last item. */
struct words {
    char **items;
    size_t count;
    size_t capacity;
};

/* Takes over `word`. */
void words_take(struct words *words, char *word);
void words_add(struct words *words, const char *word);
/* The word's place, or `count`. */
size_t words_find(const struct words *words, const char *word);
void words_free(struct words *words);

/*
 * Each adds what `text` holds up to a comment, which is a '#' or ';' at the start of a word. Quotes
 * of either kind group, and are dropped; nothing else is special.
 */
bool words_split_at_blanks(struct words *words, const char *text, struct error *error);
bool words_split_at_commas(struct words *words, const char *text, struct error *error);

void word_quote_for_shell(const char *word, struct buffer *text);
