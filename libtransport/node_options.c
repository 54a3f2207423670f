#include "libtransport/node_options.h"

#include <stdio.h>

#include "libnode/config/units.h"
#include "libnode/model_time.h"

#define DEFAULT_WAIT "30s"

enum option {
    OPTION_SWITCH,
    OPTION_ID,
    OPTION_OUT,
    OPTION_WAIT,
    OPTIONS
};

static const char *const NAMES[OPTIONS] = {"--switch", "--id", "--out", "--wait"};

void node_options_print_help(const struct node_program *program)
{
    struct node_name example = node_name(program->first_id + 1);
    printf("Usage: %s --switch ADDRESS --id NAME [--out DIR] [--wait TIME]\n"
           "\n"
           "%s\n"
           "It gets its configuration from the switch. `recxl run` starts a whole cluster.\n"
           "\n"
           "  --switch ADDRESS      unix:PATH, unix:@NAME or tcp:HOST:PORT\n"
           "  --id NAME             such as %s, or just 1\n"
           "  --out DIR             keep the journal here (default: the run's folder)\n"
           "  --wait TIME           how long to try to reach the switch (default " DEFAULT_WAIT
           ")\n"
           "  --version             show the version\n"
           "  -h, --help            show this help\n"
           "\n"
           "Example:\n"
           "  %s --switch \"$(cat runs/mine/address)\" --id %s\n",
           program->name, program->summary, example.text, program->name, example.text);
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

static bool parse_id(const struct node_program *program, const char *text, unsigned *id,
                     struct error *error)
{
    uint64_t index = UINT64_MAX;
    if (node_parse(text, id)) {
        index = *id - program->first_id; /* wraps around for an id before the first */
    } else if (!parse_count(text, &index, error)) {
        index = UINT64_MAX;
    }
    if (index >= program->id_count) {
        return error_set(error, "--id: expected %s to %s, not '%.60s'",
                         node_name(program->first_id).text,
                         node_name(program->first_id + program->id_count - 1).text, text);
    }
    *id = program->first_id + (unsigned)index;
    return true;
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
    return (address_parse(&options->address, values[OPTION_SWITCH], error) ||
            error_prefix(error, "--switch: ")) &&
           parse_id(program, values[OPTION_ID], &options->id, error);
}
