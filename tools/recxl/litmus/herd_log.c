#include "tools/recxl/litmus/herd_log.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/text_file.h"

/* Versions and options of herd differ in "[x]" or "x", in the case of registers, and in base. */
static void add_respelled(struct words *items, char *item, bool with_value)
{
    char *value = strchr(item, '=');
    if (value != NULL) {
        *value++ = '\0';
    }
    char *name = text_trim(item);
    size_t length = strlen(name);
    if (name[0] == '[' && name[length - 1] == ']') {
        name[length - 1] = '\0';
        name++;
    }
    for (char *letter = strchr(name, ':'); letter != NULL && *letter != '\0'; letter++) {
        *letter = (char)tolower(*letter);
    }
    if (!with_value || value == NULL) {
        words_add(items, name);
    } else if (strncmp(skip_blanks(value), "0x", 2) == 0) {
        words_printf(items, "%s=%llu", name, strtoull(value, NULL, 16));
    } else {
        words_printf(items, "%s=%s", name, text_trim(value));
    }
}

/* The state's items, sorted and in one spelling, to be freed. */
static char *respell(const char *state, bool with_values)
{
    char *text = mem_strdup(state);
    struct words items = {0};
    char *rest = NULL;
    for (char *item = strtok_r(text_trim(text), ";", &rest); item != NULL;
         item = strtok_r(NULL, ";", &rest)) {
        add_respelled(&items, item, with_values);
    }
    words_sort(&items);
    struct buffer joined = {0};
    for (size_t i = 0; i < items.count; i++) {
        buffer_printf(&joined, "%s;", items.items[i]);
    }
    words_free(&items);
    free(text);
    return (char *)buffer_text(&joined);
}

struct reader {
    struct herd_log *log;
    char *rest; /* NULL at the end */
    unsigned line;
    struct error *error;
};

static char *next_line(struct reader *reader)
{
    char *line = strsep(&reader->rest, "\n");
    reader->line += line != NULL;
    return line == NULL ? NULL : text_trim(line);
}

/* What follows the line's first word, if that is `word`, or NULL. */
static const char *after_word(const char *line, const char *word)
{
    size_t length = strlen(word);
    return strncmp(line, word, length) == 0 && is_blank(line[length]) ? skip_blanks(line + length)
                                                                      : NULL;
}

static bool read_states(struct reader *reader, struct listed_test *listed, const char *count_text)
{
    uint64_t count = strtoull(count_text, NULL, 10);
    while (listed->states.count < count) {
        const char *line = next_line(reader);
        /* An empty line is the one state of a test that shows nothing. */
        if (line == NULL || (strchr(line, '=') == NULL && (*line != '\0' || count > 1))) {
            return error_set(
                reader->error, "%s:%u: expected %" PRIu64 " states of %.100s, but found %zu",
                reader->log->path, reader->line, count, listed->name, listed->states.count);
        }
        char *state = respell(line, true);
        words_add(&listed->states, state);
        free(state);
    }
    words_sort(&listed->states);
    return true;
}

static struct listed_test *add_test(struct herd_log *log, const char *title)
{
    struct listed_test *listed = MEM_PUSH(log->tests, log->count, log->capacity);
    *listed = (struct listed_test){.name = mem_printf("%.*s", (int)strcspn(title, " \t"), title)};
    return listed;
}

static bool read_tests(struct reader *reader)
{
    const char *title = NULL;
    for (const char *line; (line = next_line(reader)) != NULL;) {
        const char *count = after_word(line, "States");
        if (after_word(line, "Test") != NULL) {
            title = after_word(line, "Test");
        } else if (count != NULL && title != NULL) {
            if (!read_states(reader, add_test(reader->log, title), count)) {
                return false;
            }
            title = NULL;
        }
    }
    return reader->log->count > 0 ||
           error_set(reader->error, "%s is not a herd log: it has no `Test` line with `States`",
                     reader->log->path);
}

bool herd_log_load(struct herd_log *log, const char *path, struct error *error)
{
    *log = (struct herd_log){.path = mem_strdup(path)};
    struct buffer text = {0};
    bool ok = text_file_load(path, &text, error) &&
              read_tests(&(struct reader){log, (char *)buffer_text(&text), .error = error});
    buffer_free(&text);
    return ok;
}

void herd_log_free(struct herd_log *log)
{
    for (size_t i = 0; i < log->count; i++) {
        words_free(&log->tests[i].states);
        free(log->tests[i].name);
    }
    free(log->tests);
    free(log->path);
    *log = (struct herd_log){0};
}

static bool shows_same_observables(const struct listed_test *listed, const struct states *states)
{
    if (listed->states.count == 0) {
        return true;
    }
    struct buffer any_state = {0};
    state_format(states, &(struct state){0}, &any_state);
    char *ours = respell(buffer_text(&any_state), false);
    char *theirs = respell(listed->states.items[0], false);
    bool same = strcmp(ours, theirs) == 0;
    free(ours);
    free(theirs);
    buffer_free(&any_state);
    return same;
}

const struct listed_test *herd_log_find(struct herd_log *log, const struct states *states,
                                        bool after_kill, struct error *error)
{
    const char *name = states->test->name;
    struct listed_test *found = NULL;
    bool named = false;
    for (size_t i = 0; i < log->count && (found == NULL || found->taken); i++) {
        struct listed_test *listed = &log->tests[i];
        if (strcmp(listed->name, name) == 0) {
            named = true;
            found = after_kill || shows_same_observables(listed, states) ? listed : found;
        }
    }
    if (found != NULL) {
        found->taken = true;
    } else if (named) {
        error_set(error, "the states of %.100s in %s are over other registers or locations", name,
                  log->path);
    } else {
        error_set(error, "%s has no test named %.100s", log->path, name);
    }
    return found;
}

bool listed_test_has(const struct listed_test *listed, const char *state)
{
    char *key = respell(state, true);
    bool has = words_search(&listed->states, key);
    free(key);
    return has;
}

/* Both are respelled, so their items are in the same order. */
static bool has_items(const char *whole, const char *part)
{
    while (*whole != '\0' && *part != '\0') {
        size_t length = strcspn(whole, ";") + 1;
        part += strncmp(whole, part, length) == 0 ? length : 0;
        whole += length;
    }
    return *part == '\0';
}

bool listed_test_covers(const struct listed_test *listed, const char *state)
{
    char *part = respell(state, true);
    bool covers = false;
    for (size_t i = 0; i < listed->states.count && !covers; i++) {
        covers = has_items(listed->states.items[i], part);
    }
    free(part);
    return covers;
}
