#include <signal.h>
#include <stdio.h>

#include "libtransport/program_file.h"
#include "tools/engine/cluster.h"
#include "tools/engine/verdict.h"
#include "tools/recxl/commands.h"
#include "tools/recxl/console.h"
#include "tools/recxl/replay.h"
#include "tools/recxl/summary.h"
#include "workloads/workloads.h"

struct request {
    struct options options;
    const char *out;
    bool trace;
    bool dry_run;
    const char *replay_dir;
    struct replay_changes changes;
    json_t *earlier; /* the result in `replay_dir` */
};

static void print_help(void)
{
    printf("usage: recxl run [OPTION]... --workload NAME [-P FILE] [-p KEY=VALUE]...\n"
           "       recxl run [OPTION]... -- PROGRAM [ARG]...   one that recxl-cc has built\n"
           "       recxl run --replay DIR [--out DIR] [--engine NAME] [--transport NAME]\n"
           "\n"
           "Starts a cluster, runs a workload on it, and checks that no committed store was lost.\n"
           "The workload prints to standard output; everything else goes to standard error.\n"
           "\n"
           "Options:\n"
           "  --out DIR             the run's folder (default: a new one under runs/)\n"
           "  --replay DIR          repeat that run, kills from outside included\n"
           "  --trace               write trace.json, for Perfetto and `recxl trace`\n"
           "  --dry-run             only check the options and the workload's parameters\n"
           "%s"
           "\n"
           "Workloads:\n",
           OPTIONS_HELP);
    for (size_t i = 0; WORKLOADS[i] != NULL; i++) {
        printf("  %-9s %s\n", WORKLOADS[i]->name, WORKLOADS[i]->summary);
    }
    fputs("\n"
          "Exit status: 0 consistent or unchecked, 1 a check failed or data was lost, 2 bad usage\n"
          "or input, 3 the cluster failed or got stuck. A program's own status is passed on.\n"
          "\n"
          "Examples:\n"
          "  recxl run --workload ledger --kill cn2@50us --restart cn2@80us\n"
          "  recxl run --workload random -p footprint=1MiB --engine inproc --protocol wt\n"
          "  recxl run --cns 8 --protocol baseline -- ./app input.txt\n"
          "  recxl run --workload ledger --clock wall --duration 30s\n"
          "  recxl run --config examples/paper.ini --workload ycsb \\\n"
          "            -P examples/ycsb-paper.properties\n",
          stdout);
}

static bool choose_program(struct options *options, struct error *error)
{
    if (options->arguments.dashes_come_first) {
        options->described = true;
        return program_file_choose(options->arguments.operands, &options->config,
                                   &options->properties, error);
    }
    return error_set(error,
                     "unexpected '%.200s'; a workload's name goes after --workload, a file after "
                     "--config or -P, and a program after --",
                     options->arguments.operands[0]);
}

/* Beside --replay, these two are not part of a description, but changes to the earlier one. */
static void claim_changes(struct request *request)
{
    const struct arguments *arguments = &request->options.arguments;
    for (size_t i = 0; request->replay_dir != NULL && i < arguments->use_count; i++) {
        struct flag_use *use = &arguments->uses[i];
        bool is_engine = flag_use_is(use, "--engine");
        use->is_claimed = is_engine || flag_use_is(use, "--transport");
        if (use->is_claimed) {
            *(is_engine ? &request->changes.engine : &request->changes.transport) = use->value;
        }
    }
}

static bool parse_request(struct request *request, int argc, char **argv, struct error *error)
{
    const struct flag flags[] = {
        {"--out", .value = &request->out},
        {"--trace", .given = &request->trace},
        {"--dry-run", .given = &request->dry_run},
        {"--replay", .value = &request->replay_dir},
        {0},
    };
    struct options *options = &request->options;
    if (!options_read(options, argc, argv, flags, error)) {
        return false;
    }
    claim_changes(request);
    if (!options_apply(options, error) ||
        (options->arguments.operand_count > 0 && !choose_program(options, error))) {
        return false;
    }
    if (request->replay_dir != NULL) {
        request->earlier = replay_load(request->replay_dir, request->changes, options, error);
        return request->earlier != NULL;
    }
    return true;
}

static int conclude(const struct request *request, const char *dir, const json_t *result)
{
    fputc('\n', stderr);
    summary_print(stderr, result, dir);
    bool same =
        request->earlier == NULL || replay_compare(request->replay_dir, request->earlier, result);
    return same || verdict_of(result) == VERDICT_FAILED ? verdict_run_status(result)
                                                        : EXIT_CHECK_FAILED;
}

static int run(const struct request *request)
{
    /* A reader that has seen enough, as with `| head`, is no reason to end the run. */
    signal(SIGPIPE, SIG_IGN);
    const struct cluster_spec spec = {
        .config = &request->options.config,
        .properties = &request->options.properties,
        .replay = request->earlier,
        .dir = request->out,
    };
    struct console console;
    struct cluster_listener listener = console_start(&console, spec.config);
    struct error error;
    if (request->dry_run) {
        return cluster_check_input(&spec, &listener, &error) ? EXIT_OK : command_refuse(error.text);
    }
    json_t *result = cluster_run(&spec, &listener, &error);
    console_clear(&console);
    int status =
        result == NULL ? command_refuse(error.text) : conclude(request, console.dir, result);
    json_decref(result);
    return status;
}

int command_run(int argc, char **argv)
{
    struct request request = {0};
    struct error error;
    int status = EXIT_OK;
    if (!parse_request(&request, argc, argv, &error)) {
        status = command_refuse(error.text);
    } else if (request.options.arguments.help) {
        print_help();
        status = command_finish_output(EXIT_OK);
    } else {
        request.options.config.trace.enabled |= request.trace;
        status = run(&request);
    }
    json_decref(request.earlier);
    options_free(&request.options);
    return status;
}
