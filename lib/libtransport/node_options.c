#include "libtransport/node_options.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "libnode/config/units.h"
#include "libnode/model_time.h"
#include "libtransport/program_file.h"

#define DEFAULT_WAIT "30s"
#define SEVERAL_HELP \
    "                        or several for one process, as in mn0-mn3 or 0,2,4-7\n"

enum option {
    OPTION_SWITCH,
    OPTION_ID,
    OPTION_OUT,
    OPTION_WAIT,
    OPTION_TOKEN_FILE,
    OPTIONS
};

static const char *const NAMES[OPTIONS] = {"--switch", "--id", "--out", "--wait", "--token-file"};

void node_options_print_help(const struct node_program *program)
{
    struct node_name example = node_name(program->first_id + 1);
    printf("Usage: %s --switch ADDRESS --id NAME [OPTION]...\n"
           "\n"
           "%s\n"
           "It gets its configuration from the switch. `recxl run` starts a whole cluster.\n"
           "\n"
           "  --switch ADDRESS      unix:PATH, unix:@NAME or tcp:HOST:PORT\n"
           "  --id NAME             such as %s, or just 1, or `any` for one that is free\n"
           "%s"
           "  --out DIR             keep the journal here (default: the run's folder)\n"
           "  --wait TIME           how long to try to reach the switch (default " DEFAULT_WAIT
           ")\n" TOKEN_HELP "  --version             show the version\n"
           "  -h, --help            show this help\n"
           "\n"
           "Example:\n"
           "  %s --switch \"$(cat runs/mine/address)\" --id %s\n",
           program->name, program->summary, example.text,
           is_mn(program->first_id) ? SEVERAL_HELP : "", program->name, example.text);
}

static bool has_argument(int argc, char **argv, const char *wanted)
{
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], wanted) == 0) {
            return true;
        }
    }
    return false;
}

static enum option find_option(const char *name, size_t length)
{
    enum option option = 0;
    while (option < OPTIONS &&
           (strlen(NAMES[option]) != length || strncmp(NAMES[option], name, length) != 0)) {
        option++;
    }
    return option;
}

static bool collect(const char *values[OPTIONS], int argc, char **argv, struct error *error)
{
    for (int i = 1; i < argc; i++) {
        size_t length = strcspn(argv[i], "=");
        enum option option = find_option(argv[i], length);
        if (option == OPTIONS) {
            return error_set(error, "unknown option '%.60s'; --help lists the options", argv[i]);
        }
        if (argv[i][length] == '=') {
            values[option] = argv[i] + length + 1;
        } else if (i + 1 < argc && strncmp(argv[i + 1], "--", 2) != 0) {
            values[option] = argv[++i];
        } else {
            return error_set(error, "%s needs a value", NAMES[option]);
        }
    }
    return true;
}

static bool parse_index(const struct node_program *program, const char *text, unsigned *found,
                        struct error *error)
{
    uint64_t index = UINT64_MAX;
    unsigned id = 0;
    if (node_parse(text, &id)) {
        index = id - program->first_id; /* wraps around for an id before the first */
    } else if (!parse_count(text, &index, error)) {
        index = UINT64_MAX;
    }
    if (index >= program->id_count) {
        return error_set(error, "--id: expected %s to %s, not '%.60s'",
                         node_name(program->first_id).text,
                         node_name(program->first_id + program->id_count - 1).text, text);
    }
    *found = (unsigned)index;
    return true;
}

static bool add_range(const struct node_program *program, char *text, uint64_t *indexes,
                      struct error *error)
{
    const char *first_text = strsep(&text, "-");
    unsigned first = 0;
    unsigned last = 0;
    if (!parse_index(program, first_text, &first, error) ||
        !parse_index(program, text == NULL ? first_text : text, &last, error)) {
        return false;
    }
    *indexes |= low_bits(last + 1) & ~low_bits(first);
    return first <= last ||
           error_set(error, "--id: the range %s-%s runs backwards", first_text, text);
}

static bool parse_ids(const struct node_program *program, const char *text, uint64_t *indexes,
                      struct error *error)
{
    char *copy = mem_strdup(text);
    bool ok = true;
    for (char *rest = copy; ok && rest != NULL;) {
        ok = add_range(program, strsep(&rest, ","), indexes, error);
    }
    free(copy);
    return ok && (is_mn(program->first_id) || count_bits(*indexes) == 1 ||
                  error_set(error, "--id: each CN is a process of its own, so name only one"));
}

bool node_options_parse(struct node_options *options, const struct node_program *program, int argc,
                        char **argv, struct error *error)
{
    *options = (struct node_options){
        .help = has_argument(argc, argv, "--help") || has_argument(argc, argv, "-h"),
        .version = has_argument(argc, argv, "--version"),
    };
    if (options->help || options->version) {
        return true;
    }
    const char *values[OPTIONS] = {[OPTION_WAIT] = DEFAULT_WAIT};
    if (!collect(values, argc, argv, error)) {
        return false;
    }
    if (values[OPTION_SWITCH] == NULL || values[OPTION_ID] == NULL) {
        return error_set(error, "%s is required; --help has an example",
                         NAMES[values[OPTION_SWITCH] == NULL ? OPTION_SWITCH : OPTION_ID]);
    }
    uint64_t wait_ps = 0;
    if (!parse_time(values[OPTION_WAIT], &wait_ps, error)) {
        return error_prefix(error, "--wait: ");
    }
    options->wait_ns = wait_ps / PS_PER_NS;
    options->out = values[OPTION_OUT];
    options->any_id = strcasecmp(values[OPTION_ID], "any") == 0;
    options->program_hash = program->is_plain ? 0 : program_file_own_hash();
    return (address_parse(&options->address, values[OPTION_SWITCH], error) ||
            error_prefix(error, "--switch: ")) &&
           parse_ids(program, options->any_id ? "0" : values[OPTION_ID], &options->indexes,
                     error) &&
           token_load(&options->token, values[OPTION_TOKEN_FILE], error);
}
