#include "tools/recxl-cc/driver/words.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void words_add(struct words *words, const char *word)
{
    words->items = mem_grow(words->items, &words->capacity, words->count + 2, sizeof *words->items);
    words->items[words->count++] = mem_strdup(word);
    words->items[words->count] = NULL;
}

void words_printf(struct words *words, const char *format, ...)
{
    struct buffer word = {0};
    va_list args;
    va_start(args, format);
    buffer_vprintf(&word, format, args);
    va_end(args);
    words_add(words, buffer_text(&word));
    buffer_free(&word);
}

void words_add_all(struct words *words, const struct words *more)
{
    for (size_t i = 0; i < more->count; i++) {
        words_add(words, more->items[i]);
    }
}

void words_add_split(struct words *words, const char *text)
{
    for (size_t length; *text != '\0'; text += length + (text[length] == ' ')) {
        length = strcspn(text, " ");
        words_printf(words, "%.*s", (int)length, text);
    }
}

void words_free(struct words *words)
{
    for (size_t i = 0; i < words->count; i++) {
        free(words->items[i]);
    }
    free(words->items);
    *words = (struct words){0};
}

bool word_matches(const char *word, const char *patterns)
{
    for (size_t length; *patterns != '\0'; patterns += length + (patterns[length] == ' ')) {
        char pattern[64];
        length = strcspn(patterns, " ");
        snprintf(pattern, sizeof pattern, "%.*s", (int)length, patterns);
        if (fnmatch(pattern, word, 0) == 0) {
            return true;
        }
    }
    return false;
}
