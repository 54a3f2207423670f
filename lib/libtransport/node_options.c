#include "libtransport/node_options.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "libnode/config/arguments.h"
#include "libnode/config/units.h"
#include "libnode/model_time.h"
#include "libtransport/program_file.h"

#define DEFAULT_WAIT "30s"
#define SEVERAL_HELP \
    "                        or several for one process, as in mn0-mn3 or 0,2,4-7\n"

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

static bool read_flags(const struct flag *flags, int argc, char **argv, struct error *error)
{
    struct arguments arguments;
    bool ok = arguments_parse(&arguments, (struct syntax){.flags = flags}, argc, argv, error) &&
              (arguments.operand_count == 0 ||
               error_set(error, "unknown option '%.60s'; --help lists the options",
                         arguments.operands[0]));
    arguments_free(&arguments);
    return ok;
}

bool node_options_parse(struct node_options *options, const struct node_program *program, int argc,
                        char **argv, struct error *error)
{
    *options = (struct node_options){0};
    const char *address = NULL;
    const char *id = NULL;
    const char *wait = DEFAULT_WAIT;
    const char *token_file = NULL;
    const struct flag flags[] = {
        {"--switch", .value = &address},        {"--id", .value = &id},
        {"--out", .value = &options->out},      {"--wait", .value = &wait},
        {"--token-file", .value = &token_file}, {0},
    };
    if (!read_flags(flags, argc, argv, error)) {
        return false;
    }
    if (address == NULL || id == NULL) {
        return error_set(error, "%s is required; --help has an example",
                         address == NULL ? "--switch" : "--id");
    }
    uint64_t wait_ps = 0;
    if (!parse_time(wait, &wait_ps, error)) {
        return error_prefix(error, "--wait: ");
    }
    options->wait_ns = wait_ps / PS_PER_NS;
    options->any_id = strcasecmp(id, "any") == 0;
    struct program_file own;
    if (!program->is_plain && program_file_inspect(OWN_FILE, &own, &(struct error){0})) {
        options->program_hash = own.hash;
    }
    return (address_parse(&options->address, address, error) ||
            error_prefix(error, "--switch: ")) &&
           parse_ids(program, options->any_id ? "0" : id, &options->indexes, error) &&
           token_load(&options->token, token_file, error);
}
