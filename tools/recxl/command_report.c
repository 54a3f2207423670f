#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/common/paths.h"
#include "tools/recxl/commands.h"

/* Debian's, which sees Debian's matplotlib whatever comes first on PATH. */
#define PYTHON "/usr/bin/python3"

static const char HELP[] =
    "usage: recxl report DIR\n"
    "\n"
    "Writes DIR/report.html for a run or a sweep: one page that needs no other file. Each chart "
    "is\n"
    "also kept in DIR/figures/, as SVG and as PDF.\n"
    "\n"
    "It needs the Debian packages python3-matplotlib and python3-jinja2, or a Python that has\n"
    "both, named in RECXL_PYTHON.\n"
    "\n"
    "Example:\n"
    "  recxl run --workload ledger --kill cn2@50us --out runs/crash && recxl report runs/crash\n";

int command_report(int argc, char **argv)
{
    const char *dir = command_parse(
        (struct usage){HELP, .operand = "the folder of a run or a sweep"}, argc, argv);
    struct error error;
    const char *python = getenv("RECXL_PYTHON");
    python = python != NULL ? python : PYTHON;
    char *script = own_path("../lib/recxl/report/main.py");
    if (access(script, R_OK) != 0) {
        error_set(&error, "cannot read %s: %s", script, strerror(errno));
    } else {
        execlp(python, python, "-B", script, dir, NULL);
        error_set(&error, "cannot run %s: %s", python, strerror(errno));
    }
    free(script);
    return command_refuse(error.text);
}
