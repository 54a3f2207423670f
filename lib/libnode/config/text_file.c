#include "libnode/config/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum encoding {
    UTF8_OR_LATIN1,
    UTF16_LE,
    UTF16_BE,
};

enum {
    BYTE_ORDER_MARK = 0xfeff,
    ZERO_WIDTH_SPACE = 0x200b,
    DOS_END_OF_FILE = 0x1a,
};

static bool refuse_size(const char *name, struct error *error)
{
    return error_set(error, "%s: the file is larger than the limit of 1MiB", name);
}

bool text_file_read(const char *path, struct buffer *bytes, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return error_set(error, "cannot read %s: %s", path, strerror(errno));
    }
    size_t room = MAX_TEXT_FILE_BYTES + 1;
    size_t size = fread(buffer_extend(bytes, room), 1, room, file);
    int failure = ferror(file) ? errno : 0;
    fclose(file);
    bytes->size -= room - size;
    if (failure != 0) {
        return error_set(error, "cannot read %s: %s", path, strerror(failure));
    }
    return size <= MAX_TEXT_FILE_BYTES || refuse_size(path, error);
}

void utf8_append(struct buffer *text, uint32_t code)
{
    static const uint8_t LEADS[] = {0x00, 0xc0, 0xe0, 0xf0};
    size_t tail = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    uint8_t *bytes = buffer_extend(text, tail + 1);
    for (size_t i = tail; i > 0; i--, code >>= 6) {
        bytes[i] = 0x80 | (code & 0x3f);
    }
    bytes[0] = (uint8_t)(LEADS[tail] | code);
}

size_t utf8_read(const uint8_t *bytes, size_t size, uint32_t *code)
{
    static const uint32_t SMALLEST[] = {0, 0x80, 0x800, 0x10000};
    *code = bytes[0];
    if (bytes[0] < 0x80) {
        return 1;
    }
    size_t tail = (size_t)(bytes[0] >= 0xc0) + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    if (tail == 0 || tail >= size || bytes[0] >= 0xf8) {
        return 0;
    }
    *code &= 0x3fU >> tail;
    for (size_t i = 1; i <= tail; i++) {
        if ((bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (bytes[i] & 0x3f);
    }
    return *code >= SMALLEST[tail] && *code <= 0x10ffff && !is_surrogate(*code) ? tail + 1 : 0;
}

uint32_t utf16_join(uint32_t high, uint32_t low)
{
    if (high >> 10 != 0xd800 >> 10 || low >> 10 != 0xdc00 >> 10) {
        return 0;
    }
    return 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff));
}

/* Without a mark, UTF-16 shows in the zero halves of its ASCII characters: keys are all ASCII. */
static enum encoding detect_encoding(const uint8_t *bytes, size_t size)
{
    if (size >= 2 && memcmp(bytes, "\xff\xfe", 2) == 0) {
        return UTF16_LE;
    }
    if (size >= 2 && memcmp(bytes, "\xfe\xff", 2) == 0) {
        return UTF16_BE;
    }
    size_t zeroes[2] = {0, 0};
    for (size_t i = 0; i < size; i++) {
        zeroes[i % 2] += bytes[i] == 0;
    }
    if (max_u64(zeroes[0], zeroes[1]) <= size / 8) {
        return UTF8_OR_LATIN1;
    }
    return zeroes[1] > zeroes[0] ? UTF16_LE : UTF16_BE;
}

static uint32_t utf16_unit(const uint8_t *bytes, enum encoding encoding)
{
    return encoding == UTF16_LE ? bytes[0] | bytes[1] << 8 : bytes[1] | bytes[0] << 8;
}

/* The length of the next character, or 0 if it is broken. */
static size_t read_character(const uint8_t *bytes, size_t size, enum encoding encoding,
                             uint32_t *code)
{
    if (encoding == UTF8_OR_LATIN1) {
        size_t length = utf8_read(bytes, size, code);
        if (length == 0) {
            *code = bytes[0];
        }
        return max_u64(length, 1);
    }
    if (size < 2) {
        return 0;
    }
    *code = utf16_unit(bytes, encoding);
    if (!is_surrogate(*code)) {
        return 2;
    }
    *code = size < 4 ? 0 : utf16_join(*code, utf16_unit(bytes + 2, encoding));
    return *code == 0 ? 0 : 4;
}

static bool is_other_space(uint32_t code)
{
    return code == '\f' || code == '\v' || code == 0xa0 || (code >= 0x2000 && code <= 0x200a) ||
           code == 0x202f || code == 0x3000;
}

/* A mark can be anywhere in files that were joined with cat. */
static bool is_invisible(uint32_t code)
{
    return code == BYTE_ORDER_MARK || code == ZERO_WIDTH_SPACE || code == DOS_END_OF_FILE;
}

bool text_decode(const char *name, const void *bytes, size_t size, struct buffer *text,
                 struct error *error)
{
    if (size > MAX_TEXT_FILE_BYTES) {
        return refuse_size(name, error);
    }
    const uint8_t *input = bytes;
    enum encoding encoding = detect_encoding(input, size);
    unsigned line = 1;
    uint32_t previous = 0;
    for (size_t at = 0; at < size;) {
        uint32_t code = 0;
        size_t length = read_character(input + at, size - at, encoding, &code);
        if (length == 0 || code == 0) {
            return error_set(error, "%s:%u: this is not UTF-8, UTF-16 or Latin-1 text (%s)", name,
                             line, length == 0 ? "a broken UTF-16 character" : "a NUL character");
        }
        if (code == '\r' || (code == '\n' && previous != '\r')) {
            utf8_append(text, '\n');
            line++;
        } else if (code != '\n' && !is_invisible(code)) {
            utf8_append(text, is_other_space(code) ? ' ' : code);
        }
        previous = code;
        at += length;
    }
    return true;
}

bool text_file_load(const char *path, struct buffer *text, struct error *error)
{
    struct buffer file = {0};
    bool ok =
        text_file_read(path, &file, error) && text_decode(path, file.bytes, file.size, text, error);
    buffer_free(&file);
    return ok;
}

char *text_trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && is_blank(text[length - 1])) {
        text[--length] = '\0';
    }
    return text + strspn(text, " \t");
}

char *text_unquote(char *text)
{
    static const char *const QUOTES[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};
    size_t length = strlen(text);
    for (size_t i = 0; i < COUNT_OF(QUOTES); i++) {
        size_t width = strlen(QUOTES[i][0]);
        if (length >= 2 * width && strncmp(text, QUOTES[i][0], width) == 0 &&
            strcmp(text + length - width, QUOTES[i][1]) == 0) {
            text[length - width] = '\0';
            return text + width;
        }
    }
    return text;
}
