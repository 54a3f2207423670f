/* Kills a compute node of a real cluster twice: under write-back, and under ReCXL. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "libnode/config/units.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"
#include "tools/recxl/commands.h"

static const char HELP[] =
    "usage: recxl demo [--out DIR]\n"
    "\n"
    "Kills a CN of a running cluster twice: under write-back, which loses stores, and under\n"
    "ReCXL, which loses none. It fails if either run ends otherwise.\n"
    "\n"
    "Options:\n"
    "  --out DIR             keep the runs in DIR/wb and DIR/proactive (default: under runs/)\n"
    "  -h, --help            show this help\n";

struct experiment {
    const char *introduction;
    char *protocol;
    enum verdict verdict;
    uint64_t lost_stores;
};

static int run_experiment(struct experiment *experiment, const char *parent)
{
    struct formatted dir = formatted("%s/%s", parent, experiment->protocol);
    char *argv[] = {"run",    "--workload", "ledger", "--protocol", experiment->protocol,
                    "--kill", "cn2@100us",  "--out",  dir.text,     NULL};
    printf("\n%s\n\n$ %s", experiment->introduction, program_invocation_name);
    for (size_t i = 0; argv[i] != NULL; i++) {
        printf(" %s", argv[i]);
    }
    printf("\n");
    fflush(stdout);

    int status = command_run(COUNT_OF(argv) - 1, argv);
    json_t *result = status == EXIT_BAD_INPUT ? NULL : result_load(dir.text, &(struct error){0});
    experiment->lost_stores = result_count(result, "lost_stores");
    if (verdict_of(result) == experiment->verdict) {
        status = EXIT_OK;
    } else if (status != EXIT_BAD_INPUT) {
        fprintf(stderr, "\nThe demo failed: that run should have ended as %s.\n",
                verdict_name(experiment->verdict));
        status = EXIT_CHECK_FAILED;
    }
    json_decref(result);
    return status;
}

static int show(const char *dir)
{
    struct experiment write_back = {"1. Plain write-back. The stores that cn2 has committed are in "
                                    "its caches and nowhere else.",
                                    "wb", .verdict = VERDICT_DATA_LOSS};
    struct experiment recxl = {
        "2. ReCXL. A store commits only once three CNs have logged it, and recovery replays those "
        "logs.",
        "proactive", .verdict = VERDICT_CONSISTENT};
    printf(
        "Four compute nodes (CNs) move money between accounts in shared CXL memory. Each node is "
        "a process,\nand 100 us into the run, cn2 dies of SIGKILL.\n");
    int status = run_experiment(&write_back, dir);
    status = status == EXIT_OK ? run_experiment(&recxl, dir) : status;
    if (status == EXIT_OK) {
        printf("\nThe same kill lost %s committed stores under write-back, and %s under ReCXL.\n"
               "Both runs are in %s. To kill a node yourself, start this and use the command that "
               "it shows:\n\n    %s run --workload ledger --duration 30s\n",
               human_count(write_back.lost_stores).text, human_count(recxl.lost_stores).text, dir,
               program_invocation_name);
    }
    return status;
}

int command_demo(int argc, char **argv)
{
    const char *out = NULL;
    const struct flag flags[] = {{"--out", .value = &out}, {0}};
    command_parse((struct usage){HELP, .syntax.flags = flags}, argc, argv);
    if (out != NULL && *out == '\0') {
        return command_refuse("--out needs a folder");
    }
    struct error error;
    char *dir = out != NULL ? mem_strdup(out) : run_dir_make_new("demo", &error);
    int status = dir != NULL ? show(dir) : command_refuse(error.text);
    free(dir);
    return command_finish_output(status);
}
