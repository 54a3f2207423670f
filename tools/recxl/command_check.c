#include <stdio.h>

#include "libtransport/folder.h"
#include "tools/engine/result.h"
#include "tools/engine/verdict.h"
#include "tools/recxl/commands.h"
#include "tools/recxl/summary.h"

static const char HELP[] =
    "usage: recxl check DIR [--save]\n"
    "\n"
    "Replays the journals of a finished run against what its memory held, and prints the\n"
    "verdict. The folder may be that of daemons that were started by hand.\n"
    "\n"
    "Options:\n"
    "  --save                put the verdict in result.json; otherwise nothing is changed\n"
    "  -h, --help            show this help\n"
    "\n"
    "Exit status: 0 consistent, 1 a check failed or data was lost, 2 the folder cannot be\n"
    "checked, 3 the cluster had failed or got stuck.\n"
    "\n"
    "Example:\n"
    "  recxl run --workload random --protocol wb --kill cn2@50us --out runs/wb\n"
    "  recxl check runs/wb\n";

static int check(const char *dir, json_t *result, bool saves)
{
    struct error error;
    if (verdict_of(result) != VERDICT_FAILED && !verdict_check_folder(result, dir, &error)) {
        return command_refuse(error.text);
    }
    summary_print_verdict(stdout, result);
    if (saves && !result_save(dir, RESULT_FILE, result, &error)) {
        return command_refuse(error.text);
    }
    return (int)verdict_exit_status(verdict_of(result));
}

int command_check(int argc, char **argv)
{
    bool saves = false;
    const struct flag flags[] = {{"--save", .given = &saves}, {0}};
    const char *dir =
        command_parse((struct usage){HELP, "a run's folder", {.flags = flags}}, argc, argv);
    struct error error;
    json_t *result = result_load(dir, &error);
    int status = result == NULL ? command_refuse(error.text) : check(dir, result, saves);
    json_decref(result);
    return command_finish_output(status);
}
