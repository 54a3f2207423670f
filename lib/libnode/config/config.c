/* Moves the value of one key between text and its field of struct config. */
#include "libnode/config/config.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/fault.h"
#include "libnode/config/keys.h"
#include "libnode/config/text_file.h"
#include "libnode/config/units.h"

_Static_assert(sizeof(enum protocol) == sizeof(unsigned), "a choice is stored as an unsigned");

static const struct {
    bool (*parse)(const char *text, uint64_t *value, struct error *error);
    struct quantity (*format)(uint64_t value);
} INTEGERS[] = {
    [KEY_COUNT] = {parse_count, format_count},
    [KEY_SIZE] = {parse_bytes, format_bytes},
    [KEY_TIME] = {parse_time, format_time},
    [KEY_FREQUENCY] = {parse_frequency, format_frequency},
    [KEY_BANDWIDTH] = {parse_bandwidth, format_bandwidth},
};

static bool refuse_range(const struct key *key, const char *text, struct error *error)
{
    return error_set(error, "'%.60s' is out of range; use %s to %s", text, key->min, key->max);
}

static bool set_integer(const struct key *key, const char *text, uint64_t *field,
                        struct error *error)
{
    uint64_t min = 0;
    uint64_t max = 0;
    uint64_t value = 0;
    bool bounded = INTEGERS[key->type].parse(key->min, &min, error) &&
                   INTEGERS[key->type].parse(key->max, &max, error);
    ASSERT(bounded);
    if (!INTEGERS[key->type].parse(text, &value, error)) {
        return false;
    }
    if (value < min || value > max) {
        return refuse_range(key, text, error);
    }
    if (key->shape == WHOLE_LINES && value % LINE_BYTES != 0) {
        return error_set(error, "'%.60s' is not a multiple of the %d-byte line", text, LINE_BYTES);
    }
    if (key->shape == POWER_OF_TWO && count_bits(value) != 1) {
        return error_set(error, "'%.60s' is not a power of two", text);
    }
    *field = value;
    return true;
}

static bool set_real(const struct key *key, const char *text, double *field, struct error *error)
{
    double value = 0;
    if (!parse_real(text, &value, error)) {
        return false;
    }
    if (value < strtod(key->min, NULL) || value > strtod(key->max, NULL)) {
        return refuse_range(key, text, error);
    }
    *field = value;
    return true;
}

static bool set_choice(const struct key *key, const char *text, unsigned *field,
                       struct error *error)
{
    /* Where on and off are among the choices, they have the synonyms of any other switch. */
    bool on = false;
    const char *word = parse_switch(text, &on, error) ? (on ? "on" : "off") : text;
    for (unsigned i = 0; key->choices[i] != NULL; i++) {
        if (strcasecmp(word, key->choices[i]) == 0) {
            *field = i;
            return true;
        }
    }
    struct buffer choices = {0};
    key_format_range(key, &choices);
    error_set(error, "'%.60s' is not one of %s", text, buffer_text(&choices));
    buffer_free(&choices);
    return false;
}

/* Only characters that need no quoting, so that a name comes back from any file or command. */
static bool set_name(const char *text, char *field, struct error *error)
{
    char name[sizeof((struct config *)NULL)->run.workload] = "";
    for (size_t i = 0; text[i] != '\0'; i++) {
        unsigned char c = (unsigned char)text[i];
        if (i + 1 == sizeof name || (!isalnum(c) && strchr("_-+.", c) == NULL)) {
            return error_set(error,
                             "'%.60s' is not a workload's name, which is one word of at most %zu "
                             "characters; a property file goes after -P",
                             text, sizeof name - 1);
        }
        name[i] = (char)tolower(c);
    }
    memcpy(field, name, sizeof name);
    return true;
}

static bool set_faults(struct source *source, const char *text, struct fault_list *field,
                       struct error *error)
{
    bool *given = field == &source->config->run.kill ? &source->gave_kill : &source->gave_restart;
    struct fault_list list = {0};
    if (*given) {
        list = *field;
    }
    if (!fault_list_parse(&list, text, error)) {
        return false;
    }
    *field = list;
    *given = true;
    return true;
}

static bool set_trimmed(struct source *source, const struct key *key, const char *text,
                        struct error *error)
{
    void *field = (char *)source->config + key->offset;
    switch (key->type) {
    case KEY_REAL:
        return set_real(key, text, field, error);
    case KEY_SWITCH:
        return parse_switch(text, field, error);
    case KEY_CHOICE:
        return set_choice(key, text, field, error);
    case KEY_NAME:
        return set_name(text, field, error);
    case KEY_FAULTS:
        return set_faults(source, text, field, error);
    default:
        return set_integer(key, text, field, error);
    }
}

bool source_set(struct source *source, const struct key *key, const char *value,
                struct error *error)
{
    char *copy = mem_strdup(value);
    bool ok = set_trimmed(source, key, text_trim(copy), error);
    free(copy);
    return ok;
}

bool config_set(struct config *config, const char *key, const char *value, struct error *error)
{
    const struct key *found = key_find(key, error);
    if (found == NULL) {
        return false;
    }
    struct source source = {.config = config};
    return source_set(&source, found, value, error) || error_prefix(error, "%s: ", found->name);
}

void config_defaults(struct config *config)
{
    memset(config, 0, sizeof *config);
    struct source source = {.config = config};
    for (size_t i = 0; i < config_key_count(); i++) {
        struct error error;
        bool valid = set_trimmed(&source, &KEYS[i], KEYS[i].initial, &error);
        ASSERT(valid);
    }
}

const char *config_key_name(size_t index)
{
    ASSERT(index < config_key_count());
    return KEYS[index].name;
}

bool config_key_is_number(size_t index)
{
    ASSERT(index < config_key_count());
    return KEYS[index].type == KEY_COUNT || KEYS[index].type == KEY_REAL;
}

/* 17 digits always read back exactly, but would show 0.1 as 0.10000000000000001. */
static struct quantity format_real(double real)
{
    struct quantity quantity;
    snprintf(quantity.text, sizeof quantity.text, "%.15g", real);
    if (strtod(quantity.text, NULL) != real) {
        snprintf(quantity.text, sizeof quantity.text, "%.17g", real);
    }
    return quantity;
}

void config_key_value(const struct config *config, size_t index, struct buffer *value)
{
    ASSERT(index < config_key_count());
    const struct key *key = &KEYS[index];
    const void *field = (const char *)config + key->offset;
    switch (key->type) {
    case KEY_REAL:
        buffer_printf(value, "%s", format_real(*(const double *)field).text);
        break;
    case KEY_SWITCH:
        buffer_printf(value, "%s", *(const bool *)field ? "on" : "off");
        break;
    case KEY_CHOICE:
        buffer_printf(value, "%s", key->choices[*(const unsigned *)field]);
        break;
    case KEY_NAME:
        buffer_printf(value, "%s", (const char *)field);
        break;
    case KEY_FAULTS:
        fault_list_format(field, value);
        break;
    default:
        buffer_printf(value, "%s", INTEGERS[key->type].format(*(const uint64_t *)field).text);
    }
}

const char *protocol_name(enum protocol protocol)
{
    ASSERT(protocol < RECXL_PROTOCOL_COUNT);
    return PROTOCOL_NAMES[protocol];
}
