#include "tools/recxl/litmus/request.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/text_file.h"
#include "libnode/config/units.h"

bool is_litmus_file(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending != NULL && strcasecmp(ending, ".litmus") == 0;
}

/* "P0" or "cn0". Whatever else follows --kill is for options_apply to take or refuse. */
static bool take_victim(struct litmus_request *request, const char *victim)
{
    unsigned id = 0;
    if (node_parse(victim, &id) && is_cn(id)) {
        request->doomed_cns |= bit(id);
        return true;
    }
    if (toupper(victim[0]) != 'P' || !isdigit(victim[1])) {
        return false;
    }
    char *end = NULL;
    unsigned long thread = strtoul(victim + 1, &end, 10);
    if (*end != '\0' || thread >= MAX_CNS) {
        return false;
    }
    request->doomed_threads |= bit(thread);
    return true;
}

static bool is_log(const char *argument)
{
    return argument[0] != '-' && !is_litmus_file(argument);
}

/* Whether a flag or --set on the command line sets a key that starts with `prefix`. */
static bool mentions(const struct arguments *arguments, const char *prefix)
{
    for (size_t i = 0; i < arguments->use_count; i++) {
        const struct flag_use *use = &arguments->uses[i];
        const char *key = flag_use_is(use, "--set") ? skip_blanks(use->value) : use->flag->key;
        if (key != NULL && strncasecmp(key, prefix, strlen(prefix)) == 0) {
            return true;
        }
    }
    return false;
}

/* In a --config file, a key with its default value cannot be told from one that is absent. */
static void note_given_keys(struct litmus_request *request)
{
    const struct config *config = &request->options.config;
    const struct arguments *arguments = &request->options.arguments;
    struct config defaults;
    config_defaults(&defaults);
    request->gave_cns =
        config->cluster.cns != defaults.cluster.cns || mentions(arguments, "cluster.cns");
    request->gave_cores =
        config->cluster.cores != defaults.cluster.cores || mentions(arguments, "cluster.cores");
    request->gave_jitter = config->fabric.jitter_ps != defaults.fabric.jitter_ps ||
                           mentions(arguments, "fabric.jitter");
    request->gave_caches = memcmp(config->cache, defaults.cache, sizeof defaults.cache) != 0 ||
                           mentions(arguments, "cache.");
}

static bool read_runs(struct litmus_request *request, const char *text, struct error *error)
{
    request->runs = litmus_request_kills(request) ? DEFAULT_CRASH_RUNS : DEFAULT_RUNS;
    if (text != NULL && !parse_count(text, &request->runs, error)) {
        return error_prefix(error, "--runs: ");
    }
    return (request->runs >= 1 && request->runs <= MAX_RUNS) ||
           error_set(error, "--runs: must be 1 to %s", human_count(MAX_RUNS).text);
}

static bool check_options(const struct litmus_request *request, struct error *error)
{
    const struct options *options = &request->options;
    const struct config *config = &options->config;
    if (config->run.workload[0] != '\0' || options->properties.count > 0) {
        return error_set(error, "litmus runs the files that it is given, so it takes no "
                                "--workload, -p or -P");
    }
    if (config->run.ops != 0 || config->run.duration_ps != 0) {
        return error_set(error, "litmus takes --runs, not --ops or --duration");
    }
    if (options->arguments.operand_count == 0 && request->log != NULL) {
        return error_set(error,
                         "litmus needs a .litmus file; '%.200s' was taken for the log of "
                         "--expected",
                         request->log);
    }
    return options->arguments.operand_count > 0 || error_set(error, "litmus needs a .litmus file");
}

bool litmus_request_parse(struct litmus_request *request, int argc, char **argv,
                          struct error *error)
{
    *request = (struct litmus_request){.steer = true};
    const char *runs = NULL;
    const char *steer = "on";
    const struct flag flags[] = {
        {"--runs", .value = &runs},
        {"--steer", .value = &steer},
        {"--expected", &request->compare, &request->log, .is_value = is_log},
        {0},
    };
    if (!options_read(&request->options, argc, argv, flags, error)) {
        return false;
    }
    for (size_t i = 0; i < request->options.arguments.use_count; i++) {
        struct flag_use *use = &request->options.arguments.uses[i];
        use->is_claimed = flag_use_is(use, "--kill") && take_victim(request, use->value);
    }
    if (!options_apply(&request->options, error)) {
        return false;
    }
    note_given_keys(request);
    return request->options.arguments.help ||
           (read_runs(request, runs, error) &&
            (parse_switch(steer, &request->steer, error) || error_prefix(error, "--steer: ")) &&
            check_options(request, error));
}
