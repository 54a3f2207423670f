/*
 * Java's format, and three things that people type into it although Java would choke on the value:
 * trailing spaces, a comment after the value, and quotes around it.
 */
#include "libnode/config/properties.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/text_file.h"

enum {
    MAX_KEYS = 1024,   /* keeps the linear search quick on any file */
    RAW_BYTE = 0xdc00, /* plus a byte that is not UTF-8: a lone surrogate, so never a character */
};

const struct property *properties_find(const struct properties *properties, const char *key)
{
    for (size_t i = 0; i < properties->count; i++) {
        if (strcmp(properties->items[i].key, key) == 0) {
            return &properties->items[i];
        }
    }
    return NULL;
}

static void property_free(struct property *property)
{
    free(property->key);
    free(property->value);
    free(property->origin);
}

void properties_set(struct properties *properties, const char *key, const char *value,
                    const char *origin)
{
    /* Copied first, since the arguments may belong to the entry that is replaced. */
    struct property fresh = {mem_strdup(key), mem_strdup(value), mem_strdup(origin)};
    struct property *slot = (struct property *)properties_find(properties, key);
    if (slot != NULL) {
        property_free(slot);
    } else {
        slot = MEM_PUSH(properties->items, properties->count, properties->capacity);
    }
    *slot = fresh;
}

void properties_free(struct properties *properties)
{
    for (size_t i = 0; i < properties->count; i++) {
        property_free(&properties->items[i]);
    }
    free(properties->items);
    *properties = (struct properties){0};
}

/* The value of "\uXXXX" at `text`, or 0 if there is none. */
static uint32_t read_utf16_escape(const char *text)
{
    char digits[5] = "";
    if (strncmp(text, "\\u", 2) != 0) {
        return 0;
    }
    for (size_t i = 0; i < 4; i++) {
        if (!isxdigit((unsigned char)text[2 + i])) {
            return 0;
        }
        digits[i] = text[2 + i];
    }
    return (uint32_t)strtoul(digits, NULL, 16);
}

/* Returns the length of the escape at `text`, or 0 if it is malformed. */
static size_t unescape_one(const char *text, struct buffer *out)
{
    if (text[1] != 'u') {
        static const char LETTERS[] = "tnrf";
        const char *letter = strchr(LETTERS, text[1]);
        buffer_append(out, letter == NULL ? text + 1 : &"\t\n\r\f"[letter - LETTERS], 1);
        return 2;
    }
    uint32_t unit = read_utf16_escape(text);
    uint32_t pair = unit == 0 ? 0 : utf16_join(unit, read_utf16_escape(text + 6));
    if (pair != 0) {
        utf8_append(out, pair);
        return 12;
    }
    if (unit >= RAW_BYTE + 0x80 && unit <= RAW_BYTE + 0xff) {
        *buffer_extend(out, 1) = (uint8_t)unit;
    } else if (unit != 0 && !is_surrogate(unit)) {
        utf8_append(out, unit);
    } else {
        return 0;
    }
    return 6;
}

static bool unescape(const char *text, struct buffer *out, struct error *error)
{
    while (*text != '\0') {
        if (*text != '\\' || text[1] == '\0') {
            buffer_append(out, text++, 1);
            continue;
        }
        size_t length = unescape_one(text, out);
        if (length == 0) {
            return error_set(error, "'%.6s' is not a character; write \\\\ for a backslash", text);
        }
        text += length;
    }
    return true;
}

static size_t escaped_length(const char *text)
{
    return text[0] == '\\' && text[1] != '\0' ? 2 : 1;
}

static void cut_comment_and_blanks(char *value)
{
    char *end = value;
    for (char *at = value; *at != '\0' && !(*at == '#' && at > end); at += escaped_length(at)) {
        if (!is_blank(*at)) {
            end = at + escaped_length(at);
        }
    }
    *end = '\0';
}

/* Ends the key in place, and returns the value. Both still have their escapes. */
static const char *split_entry(char *entry)
{
    char *key_end = entry;
    while (*key_end != '\0' && strchr("=: \t", *key_end) == NULL) {
        key_end += escaped_length(key_end);
    }
    char *value = key_end + strspn(key_end, " \t");
    value += *value == '=' || *value == ':';
    value += strspn(value, " \t");
    *key_end = '\0';
    cut_comment_and_blanks(value);
    return text_unquote(value);
}

static bool add_entry(struct properties *properties, char *entry, const char *origin,
                      struct error *error)
{
    struct buffer key = {0};
    struct buffer value = {0};
    const char *escaped_value = split_entry(entry);
    bool ok = unescape(entry, &key, error) && unescape(escaped_value, &value, error);
    if (ok) {
        properties_set(properties, buffer_text(&key), buffer_text(&value), origin);
        ok = properties->count <= MAX_KEYS || error_set(error, "more than %d keys", MAX_KEYS);
    }
    buffer_free(&key);
    buffer_free(&value);
    return ok || error_prefix(error, "%s: ", origin);
}

/* Takes the next line and its continuations, and returns how many lines that was. */
static unsigned take_entry(char **rest, struct buffer *entry)
{
    unsigned lines = 0;
    for (bool continued = true; continued && *rest != NULL; lines++) {
        const char *line = skip_blanks(strsep(rest, "\n"));
        size_t length = entry->size == 0 && (*line == '#' || *line == '!') ? 0 : strlen(line);
        continued = false;
        for (size_t i = length; i > 0 && line[i - 1] == '\\'; i--) {
            continued = !continued;
        }
        buffer_append(entry, line, length - continued);
    }
    return lines;
}

bool properties_parse(struct properties *properties, const char *name, const void *bytes,
                      size_t size, struct error *error)
{
    struct buffer text = {0};
    struct buffer entry = {0};
    bool ok = text_decode(name, bytes, size, &text, error);
    char *rest = (char *)buffer_text(&text);
    for (unsigned line = 1; ok && rest != NULL; entry.size = 0) {
        unsigned lines = take_entry(&rest, &entry);
        if (entry.size > 0) {
            ok = add_entry(properties, (char *)buffer_text(&entry),
                           formatted("%s:%u", name, line).text, error);
        }
        line += lines;
    }
    buffer_free(&text);
    buffer_free(&entry);
    return ok;
}

bool properties_load(struct properties *properties, const char *path, struct error *error)
{
    struct buffer file = {0};
    bool ok = text_file_read(path, &file, error) &&
              properties_parse(properties, path, file.bytes, file.size, error);
    buffer_free(&file);
    return ok;
}

/* Writes only printable ASCII, which text_decode leaves alone. */
static void escape(const char *text, struct buffer *out)
{
    for (size_t left = strlen(text), length = 0; left > 0; text += length, left -= length) {
        uint32_t code = 0;
        length = utf8_read((const uint8_t *)text, left, &code);
        if (length == 0) {
            code = RAW_BYTE + (uint8_t)*text;
            length = 1;
        }
        if (code > 0xffff) {
            buffer_printf(out, "\\u%04x\\u%04x", 0xd800 + ((code - 0x10000) >> 10),
                          0xdc00 + (code & 0x3ff));
        } else if (code < ' ' || code > '~') {
            buffer_printf(out, "\\u%04x", code);
        } else {
            buffer_printf(out, "%s%c", strchr("\\=:#! \"'", *text) == NULL ? "" : "\\", *text);
        }
    }
}

void properties_format(const struct properties *properties, struct buffer *text)
{
    for (size_t i = 0; i < properties->count; i++) {
        escape(properties->items[i].key, text);
        buffer_append(text, "=", 1);
        escape(properties->items[i].value, text);
        buffer_append(text, "\n", 1);
    }
}
