#include "tools/recxl/sweep/points.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "libtransport/program_file.h"
#include "tools/common/paths.h"
#include "tools/recxl/sweep/folders.h"
#include "tools/recxl/sweep/placeholders.h"

enum {
    OUT_INDEX = 3, /* in `recxl run --out DIR` */
};

struct builder {
    const struct sweep *sweep;
    char *recxl;
    uint64_t recxl_hash;
    json_t *scan;
    struct point *point;
    struct filling filling;
    struct options options;
    struct error *error;
};

static bool hash_file(const char *path, uint64_t *hash, struct error *error)
{
    struct stat about;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode)) {
        return error_set(error, "%s is not a regular file", path);
    }
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return error_set(error, "cannot read %s: %s", path, strerror(errno));
    }
    uint8_t block[1 << 16];
    for (size_t size = sizeof block; size == sizeof block;) {
        size = fread(block, 1, sizeof block, file);
        *hash = XXH3_64bits_withSeed(block, size, *hash);
    }
    fclose(file);
    return true;
}

static bool prefix_error(const struct builder *builder, unsigned line)
{
    return error_prefix(builder->error, "%s:%u: ", builder->sweep->plan.path, line);
}

/* Makes the path, from `word + skip` on, relative to the sweep file. */
static void anchor(const struct builder *builder, char **word, size_t skip)
{
    char *old = *word;
    if (old[skip] != '/') {
        *word = mem_printf("%.*s%s/%s", (int)skip, old, builder->sweep->plan.base, old + skip);
        free(old);
    }
}

static void anchor_files(const struct builder *builder, struct words *command)
{
    for (size_t i = OUT_INDEX + 1; i < command->count; i++) {
        char **word = &command->items[i];
        if (strcmp(word[-1], "--config") == 0 || strcmp(word[-1], "-P") == 0) {
            anchor(builder, word, 0);
        } else if (strstr(*word, "--config=") == *word) {
            anchor(builder, word, strlen("--config="));
        } else if (strstr(*word, "-P") == *word && strlen(*word) > strlen("-P")) {
            anchor(builder, word, strlen("-P"));
        }
    }
}

static void add_axes(const struct sweep_plan *plan, struct point *point)
{
    for (size_t i = 0; i < plan->axis_count; i++) {
        const struct axis *axis = &plan->axes[i];
        if (strstr(axis->name, VARIABLE_PREFIX) != axis->name) {
            const char *key = axis->key != NULL ? axis->key : axis->name + strlen(PROPERTY_PREFIX);
            words_add(&point->command, axis->key != NULL ? "--set" : "-p");
            words_printf(&point->command, "%s=%s", key, sweep_plan_value(plan, point->index, i));
        }
    }
}

static bool read_options(struct builder *builder)
{
    const struct sweep_plan *plan = &builder->sweep->plan;
    const struct setting *own = &builder->point->sweep_case->settings[SETTING_OPTIONS];
    struct words *command = &builder->point->command;
    const char *const start[] = {builder->recxl, "run", "--out", "DIR", "--engine", "inproc"};
    for (size_t i = 0; i < COUNT_OF(start); i++) {
        words_add(command, start[i]);
    }
    if (!placeholders_fill(builder->filling, &plan->options, command, builder->error) ||
        !placeholders_fill(builder->filling, own, command, builder->error)) {
        return false;
    }
    anchor_files(builder, command);
    add_axes(plan, builder->point);
    struct options *options = &builder->options;
    bool ok = options_parse(options, (int)command->count - OUT_INDEX, command->items + OUT_INDEX,
                            NULL, builder->error) &&
              ((options->arguments.operand_count == 0 && !options->arguments.help) ||
               error_set(builder->error, "unexpected '%.60s'; a program goes after 'program ='",
                         options->arguments.help ? "--help" : options->arguments.operands[0]));
    builder->filling.threads = options->config.cluster.cns * options->config.cluster.cores;
    return ok || (error_prefix(builder->error, "the options of this case: "),
                  prefix_error(builder, builder->point->sweep_case->line));
}

/* A bare name is looked for beside the sweep file, then beside recxl, and then on PATH. */
static void find_program(const struct builder *builder, char **name)
{
    struct formatted beside_file = formatted("%s/%s", builder->sweep->plan.base, *name);
    char *beside_recxl = own_path(*name);
    if (strchr(*name, '/') != NULL || access(beside_file.text, F_OK) == 0) {
        anchor(builder, name, 0);
    } else if (access(beside_recxl, X_OK) == 0) {
        free(*name);
        *name = mem_strdup(beside_recxl);
    }
    free(beside_recxl);
}

static bool read_program(struct builder *builder)
{
    const struct setting *program = &builder->point->sweep_case->settings[SETTING_PROGRAM];
    struct words *command = &builder->point->command;
    struct options *options = &builder->options;
    if (program->line == 0) {
        return options->config.run.workload[0] != '\0' ||
               (error_set(builder->error, "a case needs a program, or --workload in its options"),
                prefix_error(builder, builder->point->sweep_case->line));
    }
    words_add(command, "--");
    size_t first = command->count;
    if (!placeholders_fill(builder->filling, program, command, builder->error)) {
        return false;
    }
    find_program(builder, &command->items[first]);
    return program_file_choose(&command->items[first], &options->config, &options->properties,
                               builder->error) ||
           prefix_error(builder, program->line);
}

static bool read_path(struct builder *builder, enum setting_name which, const char *otherwise,
                      char **path)
{
    struct words words = {0};
    bool ok = placeholders_fill(builder->filling, &builder->point->sweep_case->settings[which],
                                &words, builder->error);
    *path = mem_strdup(words.count > 0 ? words.items[0] : otherwise);
    anchor(builder, path, 0);
    words_free(&words);
    return ok;
}

static bool read_input_and_folder(struct builder *builder, uint64_t *hash)
{
    struct point *point = builder->point;
    const struct setting *settings = point->sweep_case->settings;
    struct stat about;
    if (!read_path(builder, SETTING_STDIN, "/dev/null", &point->input) ||
        !read_path(builder, SETTING_FOLDER, builder->sweep->plan.base, &point->folder)) {
        return false;
    }
    if (stat(point->folder, &about) != 0 || !S_ISDIR(about.st_mode)) {
        error_set(builder->error, "%s is not a folder", point->folder);
        return prefix_error(builder, settings[SETTING_FOLDER].line);
    }
    return strcmp(point->input, "/dev/null") == 0 ||
           hash_file(point->input, hash, builder->error) ||
           prefix_error(builder, settings[SETTING_STDIN].line);
}

static void name_dir(struct builder *builder, uint64_t hash)
{
    struct point *point = builder->point;
    if (config_runs_program(&builder->options.config)) {
        hash = XXH3_64bits_withSeed(point->folder, strlen(point->folder), hash);
    }
    char *stem = mem_printf("%s/points/%.32s", builder->sweep->out, point->sweep_case->name);
    for (char *at = stem + strlen(builder->sweep->out) + strlen("/points/"); *at != '\0'; at++) {
        *at = isalnum((unsigned char)*at) ? *at : '_';
    }
    point->dir = folders_choose(builder->scan, stem, &builder->options, hash);
    free(point->command.items[OUT_INDEX]);
    point->command.items[OUT_INDEX] = mem_strdup(point->dir);
    free(stem);
}

static bool build_point(struct builder builder, size_t index)
{
    const struct sweep_plan *plan = &builder.sweep->plan;
    struct point *point = builder.point = &builder.sweep->points[index];
    uint64_t hash = builder.recxl_hash;
    builder.filling = (struct filling){plan, index, 0};
    point->sweep_case = &plan->cases[index / plan->points_per_case];
    point->index = index;
    bool ok =
        read_options(&builder) && read_program(&builder) && read_input_and_folder(&builder, &hash);
    if (ok) {
        name_dir(&builder, hash);
    } else {
        point->state = POINT_REFUSED;
        point->error = mem_strdup(builder.error->text);
    }
    options_free(&builder.options);
    return ok;
}

bool sweep_expand(struct sweep *sweep, const char *out, struct error *error)
{
    const struct sweep_plan *plan = &sweep->plan;
    char *here = get_current_dir_name();
    sweep->out = *out == '/' || here == NULL ? mem_strdup(out) : mem_printf("%s/%s", here, out);
    free(here);
    sweep->count = plan->case_count * plan->points_per_case;
    sweep->points = mem_alloc(sweep->count, sizeof *sweep->points);
    struct builder builder = {
        .sweep = sweep, .recxl = own_path(NULL), .scan = folders_scan(sweep->out), .error = error};
    bool ok = hash_file(builder.recxl, &builder.recxl_hash, error);
    for (size_t first = 0; ok && first < sweep->count; first += plan->points_per_case) {
        ok = false;
        for (size_t i = first; i < first + plan->points_per_case; i++) {
            ok |= build_point(builder, i);
        }
    }
    json_decref(builder.scan);
    free(builder.recxl);
    return ok;
}

void sweep_free(struct sweep *sweep)
{
    for (struct point *point = sweep->points; point < sweep->points + sweep->count; point++) {
        words_free(&point->command);
        free(point->input);
        free(point->folder);
        free(point->dir);
        free(point->error);
        json_decref(point->result);
    }
    free(sweep->points);
    free(sweep->out);
    sweep_plan_free(&sweep->plan);
}
