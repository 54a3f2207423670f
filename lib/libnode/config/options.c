/* getopt_long is no use here: it keeps global state, reorders argv and prints its own errors. */
#include "libnode/config/options.h"

#include <stdlib.h>
#include <string.h>

#include "libnode/config/ini_file.h"
#include "libnode/config/keys.h"
#include "libnode/config/suggest.h"
#include "libnode/config/text_file.h"

const char OPTIONS_HELP[] =
    "  --workload NAME       a built-in workload: ledger, ycsb or random\n"
    "  -P FILE               read the workload's properties from a file\n"
    "  -p KEY=VALUE          set one property; overrides -P\n"
    "  --ops N               operations of each worker (default: the workload's)\n"
    "  --duration TIME       stop after this much wall time, such as 20s\n"
    "  --cns N               compute nodes (default 4)\n"
    "  --mns N               memory nodes (default 2)\n"
    "  --cores N             cores of each compute node (default 4)\n"
    "  --replicas N          copies of each logged store (default 3, at most --cns)\n"
    "  --protocol NAME       wb, wt, baseline, parallel or proactive (default)\n"
    "  --engine NAME         daemons (default) or inproc\n"
    "  --clock NAME          virtual (default) or wall\n"
    "  --transport NAME      shm (default), unix or tcp\n"
    "  --kill FAULT          kill a CN: cn2@50us, cn2@REPL:100, manager@InitRecov,\n"
    "                        random@1ms; repeatable\n"
    "  --restart FAULT       start a dead CN again: cn2@80us; repeatable\n"
    "  --check on|off        journal and check every commit (default on)\n"
    "  --seed N              seed of every random choice (default 1)\n"
    "  --config FILE         read keys from an INI file; repeatable\n"
    "  --set SECTION.KEY=VALUE\n"
    "                        set any key; `recxl config` lists them\n"
    "  -h, --help            show this help\n";

struct parser {
    struct options *options;
    const struct extra_option *extras;
    struct source command_line;
    struct error *error;
    char **next; /* the arguments to come */
    char **end;
    struct use *uses;
    size_t use_count;
};

struct shared_option {
    const char *name;
    const char *key; /* the key that it sets, if it stands for one */
    bool (*apply)(struct parser *parser, const struct use *use);
    bool is_file; /* files are applied first, so that the rest overrides them */
};

struct use {
    const struct shared_option *option;
    const char *value;
};

static bool apply_key(struct parser *parser, const struct use *use)
{
    const struct key *key = key_find(use->option->key, parser->error);
    ASSERT(key != NULL);
    return source_set(&parser->command_line, key, use->value, parser->error) ||
           error_prefix(parser->error, "%s: ", use->option->name);
}

/* The key's 0 means "not given", which nobody who types --ops 0 intends. */
static bool apply_ops(struct parser *parser, const struct use *use)
{
    return apply_key(parser, use) &&
           (parser->options->config.run.ops > 0 ||
            error_set(parser->error, "--ops: a worker needs at least 1 operation"));
}

/* Returns the trimmed key of "KEY=VALUE", to be freed, or NULL if there is no such pair. */
static char *split_pair(struct parser *parser, const struct use *use, const char **value)
{
    const char *start = skip_blanks(use->value);
    const char *equals = strchr(start, '=');
    if (equals == NULL || equals == start) {
        error_set(parser->error, "%s: expected KEY=VALUE, not '%.60s'", use->option->name, start);
        return NULL;
    }
    char *key = mem_strdup(start);
    key[equals - start] = '\0';
    *value = text_trim(key + (equals - start) + 1);
    text_trim(key);
    return key;
}

static bool apply_set(struct parser *parser, const struct use *use)
{
    const char *value = NULL;
    char *name = split_pair(parser, use, &value);
    if (name == NULL) {
        return false;
    }
    const struct key *key = key_find(name, parser->error);
    bool ok = false;
    if (key == NULL) {
        error_prefix(parser->error, "--set: ");
    } else {
        ok = source_set(&parser->command_line, key, value, parser->error) ||
             error_prefix(parser->error, "--set %s: ", key->name);
    }
    free(name);
    return ok;
}

static bool apply_property(struct parser *parser, const struct use *use)
{
    const char *value = NULL;
    char *key = split_pair(parser, use, &value);
    if (key == NULL) {
        return false;
    }
    properties_set(&parser->options->properties, key, value, "-p");
    free(key);
    return true;
}

static bool apply_config_file(struct parser *parser, const struct use *use)
{
    return config_load_ini(&parser->options->config, use->value, parser->error);
}

static bool apply_property_file(struct parser *parser, const struct use *use)
{
    return properties_load(&parser->options->properties, use->value, parser->error);
}

static const struct shared_option SHARED[] = {
    {"--cns", "cluster.cns", apply_key, false},
    {"--mns", "cluster.mns", apply_key, false},
    {"--cores", "cluster.cores", apply_key, false},
    {"--replicas", "cluster.replicas", apply_key, false},
    {"--protocol", "cluster.protocol", apply_key, false},
    {"--engine", "run.engine", apply_key, false},
    {"--clock", "clock.mode", apply_key, false},
    {"--transport", "run.transport", apply_key, false},
    {"--kill", "run.kill", apply_key, false},
    {"--restart", "run.restart", apply_key, false},
    {"--ops", "run.ops", apply_ops, false},
    {"--duration", "run.duration", apply_key, false},
    {"--check", "check.enabled", apply_key, false},
    {"--seed", "run.seed", apply_key, false},
    {"--workload", "run.workload", apply_key, false},
    {"--set", NULL, apply_set, false},
    {"-p", NULL, apply_property, false},
    {"--config", NULL, apply_config_file, true},
    {"-P", NULL, apply_property_file, true},
};

/* An option is never taken for a value: in "--out --cns 4" the folder was forgotten. */
static bool take_value(struct parser *parser, const char *name, const char **value)
{
    if (*value != NULL) {
        return true;
    }
    if (parser->next == parser->end || strncmp(*parser->next, "--", 2) == 0) {
        return error_set(parser->error, "%s needs a value", name);
    }
    *value = *parser->next++;
    return true;
}

static bool take_extra(struct parser *parser, const struct extra_option *extra, const char *name,
                       const char *value)
{
    if (extra->value == NULL) {
        *extra->flag = true;
        return value == NULL || error_set(parser->error, "%s takes no value", name);
    }
    if (!take_value(parser, name, &value)) {
        return false;
    }
    *extra->value = value;
    return true;
}

static bool refuse_option(const struct parser *parser, const char *name)
{
    struct suggestion suggestion = {.typed = name + strspn(name, "-")};
    suggestion_offer(&suggestion, "help");
    for (size_t i = 0; i < COUNT_OF(SHARED); i++) {
        if (SHARED[i].name[1] == '-') {
            suggestion_offer(&suggestion, SHARED[i].name + 2);
        }
    }
    for (const struct extra_option *extra = parser->extras; extra->name != NULL; extra++) {
        suggestion_offer(&suggestion, extra->name);
    }
    error_set(parser->error, "unknown option '%.60s'", name);
    return suggestion_explain(&suggestion, "--", "--help lists the options", parser->error);
}

/* `value` is what came in the same argument as the name, or NULL. */
static bool take_option(struct parser *parser, const char *name, const char *value)
{
    for (const struct extra_option *extra = parser->extras; extra->name != NULL; extra++) {
        if (name[1] == '-' && strcmp(name + 2, extra->name) == 0) {
            return take_extra(parser, extra, name, value);
        }
    }
    for (size_t i = 0; i < COUNT_OF(SHARED); i++) {
        if (strcmp(name, SHARED[i].name) == 0) {
            struct use *use = &parser->uses[parser->use_count++];
            *use = (struct use){&SHARED[i], value};
            return take_value(parser, name, &use->value);
        }
    }
    return refuse_option(parser, name);
}

/* Splits "--name=value" and "-pKEY=VALUE". "-protocol" is a typing mistake, not a property. */
static bool take_argument(struct parser *parser, const char *argument)
{
    bool is_short = argument[1] == 'P' || (argument[1] == 'p' && strchr(argument, '=') != NULL);
    size_t length = is_short ? 2 : strcspn(argument, "=");
    const char *value = argument[length] == '\0' ? NULL : argument + length + !is_short;
    char *name = mem_printf("%.*s", (int)length, argument);
    bool ok = take_option(parser, name, value);
    free(name);
    return ok;
}

static bool take_arguments(struct parser *parser)
{
    struct options *options = parser->options;
    bool past_options = false;
    while (parser->next < parser->end) {
        char *argument = *parser->next++;
        if (past_options || argument[0] != '-' || argument[1] == '\0') {
            options->operands[options->operand_count++] = argument;
        } else if (strcmp(argument, "--") == 0) {
            past_options = true;
        } else if (!take_argument(parser, argument)) {
            return false;
        }
    }
    options->described = parser->use_count > 0;
    return true;
}

static bool apply_uses(struct parser *parser, bool files)
{
    for (size_t i = 0; i < parser->use_count; i++) {
        const struct use *use = &parser->uses[i];
        if (use->option->is_file == files && !use->option->apply(parser, use)) {
            return false;
        }
    }
    return true;
}

/* The default number of replicas shrinks to fit the cluster; a number that was asked for must fit.
 */
static bool resolve(struct parser *parser)
{
    struct config *config = &parser->options->config;
    uint64_t default_replicas = config->cluster.replicas;
    config->cluster.replicas = 0; /* out of the key's range, so it stays only if nothing sets it */
    bool ok = apply_uses(parser, true) && apply_uses(parser, false);
    if (config->cluster.replicas == 0) {
        config->cluster.replicas = min_u64(default_replicas, config->cluster.cns);
    }
    return ok && config_check_replicas(config, parser->error) &&
           config_validate(config, parser->error);
}

static bool asks_for_help(int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "-h") == 0 || strcmp(argv[i], "--help") == 0) {
            return true;
        }
    }
    return false;
}

bool options_parse(struct options *options, int argc, char **argv,
                   const struct extra_option *extras, struct error *error)
{
    static const struct extra_option NO_EXTRAS[] = {{0}};
    *options = (struct options){.help = asks_for_help(argc, argv)};
    config_defaults(&options->config);
    options->operands = mem_alloc((size_t)argc + 1, sizeof *options->operands);
    if (options->help) {
        return true;
    }
    struct parser parser = {
        .options = options,
        .extras = extras == NULL ? NO_EXTRAS : extras,
        .command_line = {.config = &options->config},
        .error = error,
        .next = argv + (argc > 0),
        .end = argv + argc,
        .uses = mem_alloc((size_t)argc, sizeof *parser.uses),
    };
    bool ok = take_arguments(&parser) && resolve(&parser);
    free(parser.uses);
    return ok;
}

bool options_parse_words(struct options *options, const char *words, struct error *error)
{
    char *text = mem_strdup(words);
    char **argv = mem_alloc(strlen(words) + 2, sizeof *argv);
    int argc = 1;
    for (char *rest = text; rest != NULL;) {
        argv[argc++] = strsep(&rest, " ");
    }
    bool ok = options_parse(options, argc, argv, (const struct extra_option[]){{0}}, error) &&
              (options->operand_count == 0 ||
               error_set(error, "unexpected '%.60s'", options->operands[0]));
    options->operand_count = 0;
    free(argv);
    free(text);
    return ok;
}

void options_free(struct options *options)
{
    properties_free(&options->properties);
    free(options->operands);
    options->operands = NULL;
    options->operand_count = 0;
}
