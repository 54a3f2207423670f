/* Text files as people save them. Every reader of such a file starts here. */
#pragma once

#include "libnode/buffer.h"

enum {
    MAX_TEXT_FILE_BYTES = 1 << 20,
};

/* Appends a file's bytes. It reads no further than the limit, so an endless device is refused. */
bool text_file_read(const char *path, struct buffer *bytes, struct error *error);
/*
 * Appends the bytes as UTF-8 with no NUL, no byte-order mark, "\n" for every line end and " " for
 * every kind of space but the tab. `name` is for messages.
 */
bool text_decode(const char *name, const void *bytes, size_t size, struct buffer *text,
                 struct error *error);
/* Both of the above. */
bool text_file_load(const char *path, struct buffer *text, struct error *error);

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline const char *skip_blanks(const char *text)
{
    while (is_blank(*text)) {
        text++;
    }
    return text;
}

/* These two cut the end of `text` in place, and return its new start. */
char *text_trim(char *text);
char *text_unquote(char *text);

void utf8_append(struct buffer *text, uint32_t code);
/* The length of the character at `bytes`, or 0 if that is not valid UTF-8. */
size_t utf8_read(const uint8_t *bytes, size_t size, uint32_t *code);

static inline bool is_surrogate(uint32_t code)
{
    return code >= 0xd800 && code <= 0xdfff;
}

/* The character that two UTF-16 units stand for, or 0 if they are not a surrogate pair. */
uint32_t utf16_join(uint32_t high, uint32_t low);
