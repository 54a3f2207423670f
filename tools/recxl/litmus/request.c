#include "tools/recxl/litmus/request.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/text_file.h"
#include "libnode/config/units.h"
#include "workloads/litmus/test.h"

bool is_litmus_file(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending != NULL && strcasecmp(ending, ".litmus") == 0;
}

/* The value of `option`, if that is what `argument[0]` is, or NULL. */
static const char *value_of(char *const *argument, const char *option)
{
    size_t length = strlen(option);
    if (strncmp(argument[0], option, length) != 0) {
        return NULL;
    }
    if (argument[0][length] == '=') {
        return argument[0] + length + 1;
    }
    return argument[0][length] == '\0' ? argument[1] : NULL;
}

/* "P0" or "cn0". Whatever else follows --kill is for options_parse to take or refuse. */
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

static bool is_bare_expected(char *const *argument)
{
    return strcmp(argument[0], "--expected") == 0 &&
           (argument[1] == NULL || argument[1][0] == '-' || is_litmus_file(argument[1]));
}

/* Takes out the forms that the shared parser has no way to say. Returns how many are left. */
static int sift_arguments(struct litmus_request *request, int argc, char **argv)
{
    int count = 0;
    bool past_options = false;
    request->arguments = mem_alloc((size_t)argc + 1, sizeof *request->arguments);
    for (int i = 0; argv[i] != NULL; i++) {
        past_options |= strcmp(argv[i], "--") == 0;
        const char *victim = past_options ? NULL : value_of(&argv[i], "--kill");
        if (victim != NULL && take_victim(request, victim)) {
            i += strchr(argv[i], '=') == NULL;
        } else if (!past_options && is_bare_expected(&argv[i])) {
            request->compare = true;
        } else {
            request->arguments[count++] = argv[i];
        }
    }
    return count;
}

/* Whether the command line has `option`, which may be NULL, or sets a key that starts so. */
static bool mentions(char *const *arguments, const char *option, const char *key)
{
    for (; *arguments != NULL; arguments++) {
        const char *setting = value_of(arguments, "--set");
        if ((option != NULL && value_of(arguments, option) != NULL) ||
            (setting != NULL && strncasecmp(skip_blanks(setting), key, strlen(key)) == 0)) {
            return true;
        }
    }
    return false;
}

/* In a --config file, a key with its default value cannot be told from one that is absent. */
static void note_given_keys(struct litmus_request *request)
{
    const struct config *config = &request->options.config;
    char *const *arguments = request->arguments;
    struct config defaults;
    config_defaults(&defaults);
    request->gave_cns =
        config->cluster.cns != defaults.cluster.cns || mentions(arguments, "--cns", "cluster.cns");
    request->gave_cores = config->cluster.cores != defaults.cluster.cores ||
                          mentions(arguments, "--cores", "cluster.cores");
    request->gave_jitter = config->fabric.jitter_ps != defaults.fabric.jitter_ps ||
                           mentions(arguments, NULL, "fabric.jitter");
    request->gave_caches = memcmp(config->cache, defaults.cache, sizeof defaults.cache) != 0 ||
                           mentions(arguments, NULL, "cache.");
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
    if (options->operand_count == 0 && request->log != NULL) {
        return error_set(error,
                         "litmus needs a .litmus file; '%.200s' was taken for the log of "
                         "--expected",
                         request->log);
    }
    return options->operand_count > 0 || error_set(error, "litmus needs a .litmus file");
}

bool litmus_request_parse(struct litmus_request *request, int argc, char **argv,
                          struct error *error)
{
    *request = (struct litmus_request){.steer = true};
    const char *runs = NULL;
    const char *steer = "on";
    const struct extra_option extras[] = {
        {"runs", &runs, NULL},
        {"steer", &steer, NULL},
        {"expected", &request->log, NULL},
        {0},
    };
    int count = sift_arguments(request, argc, argv);
    if (!options_parse(&request->options, count, request->arguments, extras, error)) {
        return false;
    }
    request->compare |= request->log != NULL;
    note_given_keys(request);
    return request->options.help ||
           (read_runs(request, runs, error) &&
            (parse_switch(steer, &request->steer, error) || error_prefix(error, "--steer: ")) &&
            check_options(request, error));
}

void litmus_request_free(struct litmus_request *request)
{
    options_free(&request->options);
    free(request->arguments);
}
