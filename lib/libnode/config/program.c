#include "libnode/config/program.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

#define PARAMETER_PREFIX "p."
#define ARGUMENT_KEY "argv.%zu"
#define HASH_FORMAT "%016" PRIx64

/* A properties file is text in some encoding, and an argument is not, hence %XX. */
static void set_escaped(struct properties *properties, const char *key, const char *value)
{
    struct buffer text = {0};
    for (const unsigned char *at = (const unsigned char *)value; *at != '\0'; at++) {
        buffer_printf(&text, *at > ' ' && *at < 0x7f && *at != '%' ? "%c" : "%%%02X", *at);
    }
    properties_set(properties, key, buffer_text(&text), "the command line");
    buffer_free(&text);
}

static char *get_unescaped(const struct properties *properties, const char *key)
{
    const struct property *property = properties_find(properties, key);
    if (property == NULL) {
        return NULL;
    }
    char *value = mem_strdup(property->value);
    char *to = value;
    for (const char *from = property->value; *from != '\0'; from++) {
        if (*from == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2])) {
            *to++ = (char)strtoul((char[]){from[1], from[2], '\0'}, NULL, 16);
            from += 2;
        } else {
            *to++ = *from;
        }
    }
    *to = '\0';
    return value;
}

void program_describe(struct properties *properties, const char *path, uint64_t hash,
                      char *const *argv)
{
    set_escaped(properties, "file", path);
    set_escaped(properties, "hash", formatted(HASH_FORMAT, hash).text);
    for (size_t i = 0; argv[i] != NULL; i++) {
        set_escaped(properties, formatted(ARGUMENT_KEY, i).text, argv[i]);
    }
}

char *program_path(const struct properties *properties)
{
    return get_unescaped(properties, "file");
}

char *program_argument(const struct properties *properties, size_t index)
{
    return get_unescaped(properties, formatted(ARGUMENT_KEY, index).text);
}

bool program_has_hash(const struct properties *properties, uint64_t hash)
{
    const struct property *property = properties_find(properties, "hash");
    return property != NULL && strcmp(property->value, formatted(HASH_FORMAT, hash).text) == 0;
}

void program_pack_parameters(struct properties *properties)
{
    for (size_t i = 0; i < properties->count; i++) {
        char *key = properties->items[i].key;
        properties->items[i].key = mem_printf(PARAMETER_PREFIX "%s", key);
        free(key);
    }
}

void program_unpack_parameters(const struct properties *properties, struct properties *parameters)
{
    const size_t length = strlen(PARAMETER_PREFIX);
    for (size_t i = 0; i < properties->count; i++) {
        const struct property *item = &properties->items[i];
        if (strncmp(item->key, PARAMETER_PREFIX, length) == 0) {
            properties_set(parameters, item->key + length, item->value, item->origin);
        }
    }
}
