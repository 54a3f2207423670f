#include "tools/common/words.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/text_file.h"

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

size_t words_find(const struct words *words, const char *word)
{
    size_t i = 0;
    while (i < words->count && strcmp(words->items[i], word) != 0) {
        i++;
    }
    return i;
}

static int compare_words(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void words_sort(struct words *words)
{
    if (words->count > 0) {
        qsort(words->items, words->count, sizeof *words->items, compare_words);
    }
}

bool words_search(const struct words *sorted, const char *word)
{
    return sorted->count > 0 && bsearch(&word, sorted->items, sorted->count, sizeof *sorted->items,
                                        compare_words) != NULL;
}

void words_free(struct words *words)
{
    for (size_t i = 0; i < words->count; i++) {
        free(words->items[i]);
    }
    free(words->items);
    *words = (struct words){0};
}

static bool is_at_end(const char *text)
{
    return *text == '\0' || *text == '#' || *text == ';';
}

/* Reads one word, without the blanks after it. Returns the rest, or NULL. */
static const char *read_word(const char *text, const char *separators, struct buffer *word,
                             struct error *error)
{
    while (*text != '\0' && strchr(separators, *text) == NULL) {
        const char *next = skip_blanks(text);
        if (next != text && (is_at_end(next) || *next == ',')) {
            return next;
        }
        if (*text == ';' && *separators == ',') {
            error_set(error, "commas separate values; quote one that has a ';'");
            return NULL;
        }
        if (*text != '"' && *text != '\'') {
            buffer_append(word, text++, 1);
            continue;
        }
        const char *close = strchr(text + 1, *text);
        if (close == NULL) {
            error_set(error, "the quote at %.40s does not close", text);
            return NULL;
        }
        buffer_append(word, text + 1, (size_t)(close - text - 1));
        text = close + 1;
    }
    return text;
}

static bool split(struct words *words, const char *text, const char *separators,
                  struct error *error)
{
    while (text != NULL && !is_at_end(text = skip_blanks(text))) {
        if (strchr(separators, *text) != NULL) {
            return error_set(error, "a value is missing before a comma; \"\" is an empty one");
        }
        struct buffer word = {0};
        text = read_word(text, separators, &word, error);
        words_add(words, buffer_text(&word));
        buffer_free(&word);
        if (text != NULL && *text == *separators) {
            text++;
        }
    }
    return text != NULL;
}

bool words_split_at_blanks(struct words *words, const char *text, struct error *error)
{
    return split(words, text, " \t", error);
}

bool words_split_at_commas(struct words *words, const char *text, struct error *error)
{
    return split(words, text, ",", error);
}

void words_add_split(struct words *words, const char *text)
{
    struct error error;
    ASSERT(words_split_at_blanks(words, text, &error));
}

bool word_matches(const char *word, const char *patterns)
{
    for (size_t length; *patterns != '\0'; patterns += length + (patterns[length] == ' ')) {

        length = strcspn(patterns, " ");
        if (fnmatch(formatted("%.*s", (int)length, patterns).text, word, 0) == 0) {
            return true;
        }
    }
    return false;
}

void word_quote_for_shell(const char *word, struct buffer *text)
{
    static const char PLAIN[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789+,-./:=@_";
    if (*word != '\0' && word[strspn(word, PLAIN)] == '\0') {
        buffer_printf(text, "%s", word);
        return;
    }
    buffer_printf(text, "'");
    for (; *word != '\0'; word++) {
        buffer_printf(text, *word == '\'' ? "'\\'%c" : "%c", *word);
    }
    buffer_printf(text, "'");
}
