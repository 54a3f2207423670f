#include <stdio.h>

#include "libnode/config/units.h"
#include "tools/recxl/commands.h"
#include "tools/recxl/trace/line_history.h"

static const char HELP[] =
    "usage: recxl trace DIR [--line ADDRESS]\n"
    "\n"
    "Reads the trace of a run that had --trace. With --line, prints the messages about the line\n"
    "that holds ADDRESS, with their times and the CNs' states. Without it, lists the busiest "
    "lines.\n"
    "DIR/trace.json also opens in Perfetto.\n"
    "\n"
    "Example:\n"
    "  recxl run --workload ledger --ops 50 --kill cn2@50us --trace --out runs/traced\n"
    "  recxl trace runs/traced --line 0x2300\n";

static void tell_gaps(struct trace_extent extent)
{
    if (!extent.is_closed) {
        fputs("the trace was cut short\n", stderr);
    }
    if (extent.start_ps > 0) {
        fprintf(stderr, "the trace starts at %s, so states from before that are not shown\n",
                human_time(extent.start_ps).text);
    }
    if (extent.dropped > 0) {
        fprintf(stderr, "the trace lacks the run's last %s messages; see trace.limit\n",
                human_count(extent.dropped).text);
    }
}

static bool show(const char *dir, const char *line, struct trace_extent *extent,
                 struct error *error)
{
    uint64_t address = 0;
    if (line == NULL) {
        return line_history_print_busiest(dir, extent, error);
    }
    if (!parse_count(line, &address, error)) {
        return error_prefix(error, "--line: ");
    }
    return address < MAX_HEAP_BYTES
               ? line_history_print(dir, address, extent, error)
               : error_set(error, "--line: addresses in CXL memory start at 0 and end at 64GiB");
}

int command_trace(int argc, char **argv)
{
    const char *line = NULL;
    const struct flag flags[] = {{"--line", .value = &line}, {0}};
    const char *dir =
        command_parse((struct usage){HELP, "a run's folder", {.flags = flags}}, argc, argv);
    struct trace_extent extent;
    struct error error;
    if (!show(dir, line, &extent, &error)) {
        return command_refuse(error.text);
    }
    int status = command_finish_output(EXIT_OK);
    tell_gaps(extent);
    return status;
}
