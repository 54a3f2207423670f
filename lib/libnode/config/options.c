#include "libnode/config/options.h"

#include <stdlib.h>
#include <string.h>

#include "libnode/config/ini_file.h"
#include "libnode/config/keys.h"
#include "libnode/config/text_file.h"

#define POLICY_HELP(ID, name, help, ...) "                          " #name ": " help "\n"

/* clang-format off */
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
    "  --protocol NAME       how a store commits (default proactive):\n"
    RECXL_PROTOCOLS(POLICY_HELP)
    "  --placement NAME      which CNs log a line (default ring):\n"
    RECXL_PLACEMENTS(POLICY_HELP)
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
/* clang-format on */

static const struct flag SHARED[] = {
    {"--cns", .key = "cluster.cns"},
    {"--mns", .key = "cluster.mns"},
    {"--cores", .key = "cluster.cores"},
    {"--replicas", .key = "cluster.replicas"},
    {"--protocol", .key = "cluster.protocol"},
    {"--placement", .key = "cluster.placement"},
    {"--engine", .key = "run.engine"},
    {"--clock", .key = "clock.mode"},
    {"--transport", .key = "run.transport"},
    {"--kill", .key = "run.kill"},
    {"--restart", .key = "run.restart"},
    {"--ops", .key = "run.ops"},
    {"--duration", .key = "run.duration"},
    {"--check", .key = "check.enabled"},
    {"--seed", .key = "run.seed"},
    {"--workload", .key = "run.workload"},
    {.name = "--set"},
    {.name = "-p"},
    {.name = "--config"},
    {.name = "-P"},
    {0},
};

static bool load_file(struct options *options, const struct flag_use *use, struct error *error)
{
    if (flag_use_is(use, "--config")) {
        return config_load_ini(&options->config, use->value, error);
    }
    return !flag_use_is(use, "-P") || properties_load(&options->properties, use->value, error);
}

static bool apply_key(struct source *source, const struct flag_use *use, struct error *error)
{
    const struct key *key = key_find(use->flag->key, error);
    ASSERT(key != NULL);
    if (!source_set(source, key, use->value, error)) {
        return error_prefix(error, "%s: ", use->flag->name);
    }
    /* The key's 0 means "not given", which nobody who types --ops 0 intends. */
    return !flag_use_is(use, "--ops") || source->config->run.ops > 0 ||
           error_set(error, "--ops: a worker needs at least 1 operation");
}

static bool set_key(struct source *source, const char *name, const char *value, struct error *error)
{
    const struct key *key = key_find(name, error);
    if (key == NULL) {
        return error_prefix(error, "--set: ");
    }
    return source_set(source, key, value, error) || error_prefix(error, "--set %s: ", key->name);
}

/* For --set and -p, whose value is KEY=VALUE. */
static bool apply_pair(struct options *options, struct source *source, const struct flag_use *use,
                       struct error *error)
{
    const char *start = skip_blanks(use->value);
    if (*start == '=' || strchr(start, '=') == NULL) {
        return error_set(error, "%s: expected KEY=VALUE, not '%.60s'", use->flag->name, start);
    }
    char *value = mem_strdup(start);
    char *key = strsep(&value, "=");
    bool ok = true;
    if (flag_use_is(use, "-p")) {
        properties_set(&options->properties, text_trim(key), text_trim(value), "-p");
    } else {
        ok = set_key(source, text_trim(key), text_trim(value), error);
    }
    free(key);
    return ok;
}

/* Files are applied first, so that the rest overrides them. */
static bool apply_uses(struct options *options, struct error *error)
{
    const struct flag_use *uses = options->arguments.uses;
    const struct flag_use *end = uses + options->arguments.use_count;
    struct source command_line = {.config = &options->config};
    bool ok = true;
    for (const struct flag_use *use = uses; ok && use < end; use++) {
        options->described |= !use->is_claimed;
        ok = load_file(options, use, error);
    }
    for (const struct flag_use *use = uses; ok && use < end; use++) {
        if (flag_use_is(use, "--set") || flag_use_is(use, "-p")) {
            ok = apply_pair(options, &command_line, use, error);
        } else if (use->flag->key != NULL && !use->is_claimed) {
            ok = apply_key(&command_line, use, error);
        }
    }
    return ok;
}

/* Help wins over any mistake, wherever it stands before "--". */
bool options_read(struct options *options, int argc, char **argv, const struct flag *own_flags,
                  struct error *error)
{
    int dashes = arguments_find(argc, argv, "--");
    *options = (struct options){
        .arguments.help = arguments_find(argc, argv, "-h") < dashes ||
                          arguments_find(argc, argv, "--help") < dashes,
    };
    config_defaults(&options->config);
    const struct syntax syntax = {own_flags, .shared_flags = SHARED};
    return options->arguments.help ||
           arguments_parse(&options->arguments, syntax, argc, argv, error);
}

/* The default number of replicas shrinks to fit the cluster; one that was asked for must fit. */
bool options_apply(struct options *options, struct error *error)
{
    if (options->arguments.help) {
        return true;
    }
    struct config *config = &options->config;
    uint64_t default_replicas = config->cluster.replicas;
    config->cluster.replicas = 0; /* out of the key's range, so it stays only if nothing sets it */
    bool ok = apply_uses(options, error);
    if (config->cluster.replicas == 0) {
        config->cluster.replicas = min_u64(default_replicas, config->cluster.cns);
    }
    return ok && config_check_replicas(config, error) && config_validate(config, error);
}

bool options_parse(struct options *options, int argc, char **argv, const struct flag *own_flags,
                   struct error *error)
{
    return options_read(options, argc, argv, own_flags, error) && options_apply(options, error);
}

void options_free(struct options *options)
{
    properties_free(&options->properties);
    arguments_free(&options->arguments);
}
