#include "libnode/config/ini_file.h"

#include <ini.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/keys.h"
#include "libnode/config/text_file.h"

enum {
    MAX_LINE_BYTES = 64 * 1024, /* five times the longest list of faults */
};

struct reader {
    struct source source;
    char *rest; /* the lines to come; NULL after the last */
    unsigned line;
    bool failed; /* at `line`, for the cause in `error` */
    struct error *error;
};

/*
 * inih cuts a line at 200 bytes and reads the rest as another line. Upstream fixes that limit at
 * compile time, but Debian's build makes it a variable. It is set before any thread can read it.
 */
__attribute__((constructor)) static void raise_line_limit(void)
{
    ini_max_line = MAX_LINE_BYTES + 3;
}

/*
 * No valid key or value has a '#' or ';', so either starts a comment wherever it stands. But
 * "cn0@1us; cn1@2us" is a list with the wrong separator: it stays, to be refused and not halved.
 */
static char *strip_line(char *line)
{
    line = text_trim(line);
    char *comment = line + strcspn(line, "#;");
    bool joins_faults =
        comment > line && *comment == ';' && !is_blank(comment[-1]) && strchr(comment, '@') != NULL;
    if (!joins_faults) {
        *comment = '\0';
    }
    return text_trim(line);
}

static bool check_line(const char *line, size_t room, struct error *error)
{
    if (strlen(line) > min_u64(MAX_LINE_BYTES, room - 1)) {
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

/* Lines reach inih without their indentation, which it would take for a continued value. */
static char *next_line(char *out, int room, void *context)
{
    struct reader *reader = context;
    if (reader->failed || reader->rest == NULL) {
        return NULL;
    }
    const char *line = strip_line(strsep(&reader->rest, "\n"));
    reader->line++;
    reader->failed = !check_line(line, (size_t)room, reader->error);
    return reader->failed ? NULL : memcpy(out, line, strlen(line) + 1);
}

/* A full "section.key" means the same under any heading, or none. */
static const struct key *find_key(const char *section, const char *name, struct error *error)
{
    char *heading = mem_strdup(strchr(name, '.') == NULL ? section : "");
    const char *prefix = text_trim(heading);
    char *full_name = mem_printf("%s%s%s", prefix, *prefix == '\0' ? "" : ".", name);
    const struct key *key = key_find(full_name, error);
    free(full_name);
    free(heading);
    return key;
}

static bool set_value(struct reader *reader, const struct key *key, const char *quoted)
{
    char *copy = mem_strdup(quoted);
    const char *value = text_unquote(copy);
    bool ok = *value == '"' || *value == '\''
                  ? error_set(reader->error,
                              "the quote does not close before the comment or the end of the line")
                  : source_set(&reader->source, key, value, reader->error);
    free(copy);
    return ok || error_prefix(reader->error, "%s: ", key->name);
}

static int take_pair(void *context, const char *section, const char *name, const char *value)
{
    struct reader *reader = context;
    const struct key *key = find_key(section, name, reader->error);
    reader->failed = key == NULL || !set_value(reader, key, value);
    return true; /* so that a line that inih reports is always one of bad syntax */
}

static bool parse_text(struct config *config, const char *name, struct buffer *text,
                       struct error *error)
{
    struct reader reader = {
        .source = {.config = config}, .rest = (char *)buffer_text(text), .error = error};
    int bad_line = ini_parse_stream(next_line, &reader, take_pair, &reader);
    if (bad_line != 0) {
        return error_set(error, "%s:%d: expected 'key = value' or '[section]'", name, bad_line);
    }
    return !reader.failed || error_prefix(error, "%s:%u: ", name, reader.line);
}

bool config_parse_ini(struct config *config, const char *name, const void *bytes, size_t size,
                      struct error *error)
{
    struct buffer text = {0};
    bool ok =
        text_decode(name, bytes, size, &text, error) && parse_text(config, name, &text, error);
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
