#include "tools/recxl/sweep/plan.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/ini_reader.h"
#include "libnode/config/keys.h"
#include "libnode/config/suggest.h"
#include "libnode/config/text_file.h"
#include "libnode/config/units.h"

struct reader {
    struct sweep_plan *plan;
    bool (*take_pair)(struct reader *reader, const char *name, const char *value); /* by section */
    unsigned line;
    bool has_format;
    struct error *error;
};

static bool refuse_name(const char *name, const char *const *known, size_t count,
                        const char *otherwise, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < count; i++) {
        suggestion_offer(&suggestion, known[i]);
    }
    error_set(error, "'%.60s' is unknown here", name);
    return suggestion_explain(&suggestion, "", otherwise, error);
}

static bool add_words(struct reader *reader, struct setting *setting, const char *value)
{
    setting->line = reader->line;
    return words_split_at_blanks(&setting->words, value, reader->error);
}

static bool read_single(const char *value, struct words *words, struct error *error)
{
    return words_split_at_commas(words, value, error) &&
           (words->count == 1 ||
            error_set(error, "expected one value; quote it if it has a comma"));
}

static bool take_format(struct reader *reader, const char *value)
{
    uint64_t format = 0;
    reader->has_format = true;
    return parse_count(value, &format, reader->error) &&
           (format == SWEEP_FORMAT ||
            error_set(reader->error, "this recxl reads format %d, not %s", SWEEP_FORMAT, value));
}

static bool take_general(struct reader *reader, const char *name, const char *value)
{
    static const char *const NAMES[] = {"format", "timeout", "options"};
    bool is_format = strcasecmp(name, "format") == 0;
    if (strcasecmp(name, "options") == 0) {
        return add_words(reader, &reader->plan->options, value);
    }
    if (!is_format && strcasecmp(name, "timeout") != 0) {
        return refuse_name(name, NAMES, COUNT_OF(NAMES), "an axis goes under [axes]",
                           reader->error);
    }
    struct words one = {0};
    bool ok =
        read_single(value, &one, reader->error) &&
        (is_format ? take_format(reader, one.items[0])
                   : parse_time(one.items[0], &reader->plan->point_timeout_ps, reader->error));
    words_free(&one);
    return ok;
}

static bool find_key(struct axis *axis, struct error *error)
{
    static const char *const SHORT[] = {
        "cluster.cns", "cluster.mns", "cluster.cores", "cluster.replicas", "cluster.protocol",
        "run.kill",    "run.restart", "run.ops",       "run.seed",
    };
    const char *name = axis->name;
    if (strstr(name, PROPERTY_PREFIX) == name || strstr(name, VARIABLE_PREFIX) == name) {
        return strchr(name, '.')[1] != '\0' || error_set(error, "a name must follow '%s'", name);
    }
    for (size_t i = 0; i < COUNT_OF(SHORT); i++) {
        name = strcasecmp(name, strchr(SHORT[i], '.') + 1) == 0 ? SHORT[i] : name;
    }
    const struct key *key = key_find(name, error);
    axis->key = key != NULL ? key->name : NULL;
    return key != NULL;
}

static bool check_axis(const struct sweep_plan *plan, const struct axis *axis, struct error *error)
{
    for (const struct axis *other = plan->axes; other != axis; other++) {
        if (axis->key != NULL ? axis->key == other->key : strcmp(axis->name, other->name) == 0) {
            return error_set(error, "it is an axis already");
        }
    }
    struct config config;
    config_defaults(&config);
    for (size_t i = 0; i < axis->values.count; i++) {
        const char *value = axis->values.items[i];
        if (words_find(&axis->values, value) != i) {
            return error_set(error, "'%.60s' is there twice", value);
        }
        if (axis->key != NULL && !source_set(&(struct source){.config = &config},
                                             key_find(axis->key, error), value, error)) {
            return false;
        }
    }
    return axis->values.count > 0 || error_set(error, "it has no values");
}

static bool check_size(const struct sweep_plan *plan, struct error *error)
{
    return plan->points_per_case * max_u64(plan->case_count, 1) <= MAX_POINTS ||
           error_set(error, "a sweep has at most %d points", MAX_POINTS);
}

static bool take_axis(struct reader *reader, const char *name, const char *value)
{
    struct sweep_plan *plan = reader->plan;
    if (plan->axis_count == MAX_AXES) {
        return error_set(reader->error, "a sweep has at most %d axes", MAX_AXES);
    }
    struct axis *axis = &plan->axes[plan->axis_count++];
    axis->name = mem_strdup(name);
    if (!find_key(axis, reader->error)) {
        return false;
    }
    bool ok = words_split_at_commas(&axis->values, value, reader->error);
    plan->points_per_case *= axis->values.count;
    return (ok && check_size(plan, reader->error) && check_axis(plan, axis, reader->error)) ||
           error_prefix(reader->error, "%.60s: ", name);
}

static bool take_setting(struct reader *reader, const char *name, const char *value)
{
    static const char *const NAMES[SETTINGS] = {"options", "program", "stdin", "folder"};
    size_t which = 0;
    while (which < SETTINGS && strcasecmp(name, NAMES[which]) != 0) {
        which++;
    }
    if (which == SETTINGS) {
        return refuse_name(name, NAMES, SETTINGS, "a case has options, program, stdin and folder",
                           reader->error);
    }
    struct setting *setting = &reader->plan->cases[reader->plan->case_count - 1].settings[which];
    if (setting->line != 0 && which != SETTING_OPTIONS) {
        return error_set(reader->error, "line %u has given the %s already", setting->line, name);
    }
    if (which >= SETTING_STDIN) {
        setting->line = reader->line;
        return read_single(value, &setting->words, reader->error);
    }
    return add_words(reader, setting, value) &&
           (setting->words.count > 0 || error_set(reader->error, "%s is empty", name));
}

static bool open_case(struct reader *reader, const char *name)
{
    struct sweep_plan *plan = reader->plan;
    for (size_t i = 0; i < plan->case_count; i++) {
        if (strcmp(plan->cases[i].name, name) == 0) {
            return error_set(reader->error, "line %u has a case of this name", plan->cases[i].line);
        }
    }
    *MEM_PUSH(plan->cases, plan->case_count, plan->case_capacity) =
        (struct sweep_case){.name = mem_strdup(name), .line = reader->line};
    reader->take_pair = take_setting;
    return check_size(plan, reader->error);
}

/* `line` is what follows the bracket. */
static bool take_heading(struct reader *reader, char *line)
{
    char *close = strchr(line, ']');
    if (close != NULL && strchr("#;", *skip_blanks(close + 1)) != NULL) {
        *close = '\0';
        char *name = text_trim(line);
        if (strcasecmp(name, "axes") == 0) {
            reader->take_pair = take_axis;
            return true;
        }
        if (strncasecmp(name, "case", strlen("case")) == 0 && is_blank(name[strlen("case")])) {
            return open_case(reader, text_unquote(text_trim(name + strlen("case"))));
        }
    }
    return error_set(reader->error, "expected [axes] or [case NAME], alone on its line");
}

/* Headings are read here: inih would cut a long name short, and tell of no case without keys. */
static bool take_line(void *context, char *line, unsigned number, struct error *error)
{
    struct reader *reader = context;
    reader->line = number;
    if (*line != '[') {
        return true;
    }
    *line = '\0';
    return reader->has_format
               ? take_heading(reader, line + 1)
               : error_set(error, "a sweep file starts with 'format = %d'", SWEEP_FORMAT);
}

static bool take_pair(void *context, const char *section, const char *name, const char *value,
                      struct error *error)
{
    (void)section, (void)error;
    struct reader *reader = context;
    return reader->take_pair(reader, name, value);
}

bool sweep_plan_load(struct sweep_plan *plan, const char *path, struct error *error)
{
    static const struct ini_dialect DIALECT = {take_line, take_pair,
                                               "'name = value', [axes] or [case NAME]",
                                               .names_may_have_colons = true};
    struct formatted folder = formatted("%s", path);
    struct buffer text = {0};
    struct reader reader = {plan, take_general, .error = error};
    *plan = (struct sweep_plan){
        .path = path, .base = realpath(dirname(folder.text), NULL), .points_per_case = 1};
    bool ok = text_file_load(path, &text, error) &&
              (plan->base != NULL || error_set(error, "cannot find the folder of %s", path)) &&
              ini_read(&DIALECT, &reader, path, (char *)buffer_text(&text), error) &&
              (plan->case_count > 0 ||
               error_set(error, "%s: there is no [case NAME], and so nothing to run", path));
    buffer_free(&text);

    return ok;
}

void sweep_plan_free(struct sweep_plan *plan)
{
    for (size_t i = 0; i < plan->axis_count; i++) {
        free(plan->axes[i].name);
        words_free(&plan->axes[i].values);
    }
    for (size_t i = 0; i < plan->case_count; i++) {
        free(plan->cases[i].name);
        for (size_t which = 0; which < SETTINGS; which++) {
            words_free(&plan->cases[i].settings[which].words);
        }
    }
    words_free(&plan->options.words);
    free(plan->cases);
    free(plan->base);
}

const char *sweep_plan_value(const struct sweep_plan *plan, size_t point, size_t axis)
{
    for (size_t later = axis + 1; later < plan->axis_count; later++) {
        point /= plan->axes[later].values.count;
    }
    return plan->axes[axis].values.items[point % plan->axes[axis].values.count];
}
