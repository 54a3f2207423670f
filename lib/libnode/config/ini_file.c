#include "libnode/config/ini_file.h"

#include <stdlib.h>
#include <string.h>

#include "libnode/config/ini_reader.h"
#include "libnode/config/keys.h"
#include "libnode/config/text_file.h"

enum {
    MAX_LINE_BYTES = 64 * 1024, /* five times the longest list of faults */
};

/*
 * No valid key or value has a '#' or ';', so either starts a comment wherever it stands. But
 * "cn0@1us; cn1@2us" is a list with the wrong separator: it stays, to be refused and not halved.
 */
static void cut_comment(char *line)
{
    char *comment = line + strcspn(line, "#;");
    bool joins_faults = comment > line && *comment == ';' && strchr(comment, '@') != NULL;
    while (joins_faults && *comment != '\0' && !(*comment == ';' && is_blank(comment[-1]))) {
        comment++;
    }
    *comment = '\0';
    text_trim(line);
}

static bool take_line(void *context, char *line, unsigned number, struct error *error)
{
    (void)context, (void)number;
    cut_comment(line);
    if (strlen(line) > MAX_LINE_BYTES) {
        return error_set(error, "the line is longer than the limit of 64KiB");
    }
    /* inih would drop what follows the bracket without a word. */
    const char *bracket = *line == '[' ? strchr(line, ']') : NULL;
    if (bracket != NULL && bracket[1] != '\0') {
        return error_set(error, "'%.60s' follows the section's name; give it a line of its own",
                         skip_blanks(bracket + 1));
    }
    return true;
}

/* A full "section.key" means the same under any heading, or none. */
static const struct key *find_key(const char *section, const char *name, struct error *error)
{
    struct formatted heading = formatted("%s", strchr(name, '.') == NULL ? section : "");
    const char *prefix = text_trim(heading.text);
    return key_find(formatted("%s%s%s", prefix, *prefix == '\0' ? "" : ".", name).text, error);
}

static bool take_pair(void *source, const char *section, const char *name, const char *quoted,
                      struct error *error)
{
    const struct key *key = find_key(section, name, error);
    if (key == NULL) {
        return false;
    }
    char *text = mem_strdup(quoted);
    const char *value = text_unquote(text);
    bool ok =
        *value == '"' || *value == '\''
            ? error_set(error, "the quote does not close before the comment or the end of the line")
            : source_set(source, key, value, error);
    free(text);
    return ok || error_prefix(error, "%s: ", key->name);
}

bool config_parse_ini(struct config *config, const char *name, const void *bytes, size_t size,
                      struct error *error)
{
    static const struct ini_dialect DIALECT = {take_line, take_pair,
                                               .expected = "'key = value' or '[section]'"};
    struct source source = {.config = config};
    struct buffer text = {0};
    bool ok = text_decode(name, bytes, size, &text, error) &&
              ini_read(&DIALECT, &source, name, (char *)buffer_text(&text), error);
    buffer_free(&text);
    return ok;
}

bool config_load_ini(struct config *config, const char *path, struct error *error)
{
    struct buffer file = {0};
    bool ok = text_file_read(path, &file, error) &&
              config_parse_ini(config, path, file.bytes, file.size, error);
    buffer_free(&file);
    return ok;
}

static void format_heading(size_t index, struct buffer *text)
{
    const char *name = KEYS[index].name;
    size_t length = strcspn(name, ".");
    if (index == 0 || strncmp(name, KEYS[index - 1].name, length + 1) != 0) {
        buffer_printf(text, "%s[%.*s]\n", index == 0 ? "" : "\n", (int)length, name);
    }
}

static void format_key(const struct config *config, size_t index, struct buffer *text)
{
    struct buffer range = {0};
    struct buffer value = {0};
    key_format_range(&KEYS[index], &range);
    config_key_value(config, index, &value);
    buffer_printf(text, "# %s", KEYS[index].meaning);
    if (range.size > 0) {
        buffer_printf(text, " (%s)", buffer_text(&range));
    }
    buffer_printf(text, "\n%s =%s%s\n", key_leaf(&KEYS[index]), value.size > 0 ? " " : "",
                  buffer_text(&value));
    buffer_free(&range);
    buffer_free(&value);
}

void config_format_ini(const struct config *config, struct buffer *text)
{
    for (size_t i = 0; i < config_key_count(); i++) {
        format_heading(i, text);
        format_key(config, i, text);
    }
}
