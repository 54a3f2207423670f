#include "tools/recxl/console.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "libnode/ids.h"
#include "libtransport/folder.h"
#include "tools/engine/result.h"
#include "tools/recxl/node_table.h"
#include "tools/recxl/summary.h"
#include "tools/recxl/terminal.h"

enum {
    PIDS_PER_ROW = 4,
    MAX_PIDS_SHOWN = 16, /* of each kind */
    EXAMPLE_CN = 2,
};

void console_clear(struct console *console)
{
    if (console->progress_shown) {
        fputs(ERASE_LINE, stderr);
        console->progress_shown = false;
    }
}

/* A line that wrapped could not be erased again, so it is cut to fit. */
static void show_progress(struct console *console, const char *text)
{
    unsigned columns = terminal_of(STDERR_FILENO).columns;
    if (columns > 0 && !console->output_mid_line) {
        fprintf(stderr, ERASE_LINE "%.*s", (int)columns - 1, text);
        console->progress_shown = true;
    }
}

static void on_warning(void *context, const char *text)
{
    console_clear(context);
    fprintf(stderr, "recxl: warning: %s\n", text);
}

static void on_opened(void *context, const char *dir)
{
    struct console *console = context;
    const struct config *config = console->config;
    snprintf(console->dir, sizeof console->dir, "%s", dir);
    fprintf(stderr, "Running %s under %s: %" PRIu64 " CN%s of %" PRIu64 " core%s, %" PRIu64 " MN%s",
            config->run.workload, protocol_name(config->cluster.protocol), config->cluster.cns,
            plural(config->cluster.cns), config->cluster.cores, plural(config->cluster.cores),
            config->cluster.mns, plural(config->cluster.mns));
    if (config_replicates(config)) {
        fprintf(stderr, ", %" PRIu64 " replica%s", config->cluster.replicas,
                plural(config->cluster.replicas));
    }
    fprintf(stderr, ", %s clock%s\nFolder: %s\n",
            config->clock.mode == CLOCK_MODE_WALL ? "wall" : "virtual",
            config->run.engine == ENGINE_INPROC ? ", in one process" : "", dir);
}

static void print_pids(const int64_t *pids, unsigned first, unsigned count, const char *dir)
{
    unsigned shown = (unsigned)min_u64(count, MAX_PIDS_SHOWN);
    for (unsigned i = 0; i < shown; i++) {
        bool ends_row = i + 1 == shown || (i + 1) % PIDS_PER_ROW == 0;
        fprintf(stderr, "  %-6s %-*" PRId64 "%s", node_name(first + i).text, ends_row ? 0 : 9,
                pids[first + i], ends_row ? "\n" : "");
    }
    if (count > shown) {
        fprintf(stderr, "  and %u more, in %s/pids\n", count - shown, dir);
    }
}

static void on_started(void *context, const int64_t *pids)
{
    struct console *console = context;
    unsigned cns = (unsigned)console->config->cluster.cns;
    fputs("\nNodes and their pids:\n", stderr);
    print_pids(pids, SWITCH_ID, 1, console->dir);
    print_pids(pids, FIRST_MN, (unsigned)console->config->cluster.mns, console->dir);
    print_pids(pids, 0, cns, console->dir);
    if (cns > 1) {
        unsigned victim = (unsigned)min_u64(EXAMPLE_CN, cns - 1);
        fprintf(stderr, "To crash %s, try: kill -9 %" PRId64 "\n", node_name(victim).text,
                pids[victim]);
    }
    fputc('\n', stderr);
}

static void on_status(void *context, const json_t *status)
{
    struct console *console = context;
    struct buffer text = {0};
    uint64_t event_count = result_count(status, "event_count");
    if (event_count > console->events_shown) {
        events_format(status, event_count - console->events_shown, &text);
        console->events_shown = event_count;
        console_clear(console);
        fputs(buffer_text(&text), stderr);
        text.size = 0;
    }
    progress_format(status, &text);
    show_progress(console, buffer_text(&text));
    buffer_free(&text);
}

static void on_output(void *context, const uint8_t *bytes, size_t size)
{
    struct console *console = context;
    if (console->output_closed || size == 0) {
        return;
    }
    console_clear(console);
    console->output_mid_line = bytes[size - 1] != '\n' && isatty(STDOUT_FILENO);
    console->output_closed = fwrite(bytes, 1, size, stdout) != size || fflush(stdout) != 0;
    if (console->output_closed && errno != EPIPE) {
        fprintf(stderr, "recxl: warning: cannot write to standard output: %s; see %s/%s\n",
                strerror(errno), console->dir, OUTPUT_FILE);
    }
}

static void on_error_output(void *context, const uint8_t *bytes, size_t size)
{
    struct console *console = context;
    console_clear(console);
    console->output_mid_line = bytes[size - 1] != '\n' && isatty(STDERR_FILENO);
    fwrite(bytes, 1, size, stderr);
}

static void on_checking(void *context)
{
    show_progress(context, "checking the journals");
}

struct cluster_listener console_start(struct console *console, const struct config *config)
{
    *console = (struct console){.config = config};
    return (struct cluster_listener){
        .context = console,
        .warning = on_warning,
        .opened = on_opened,
        .started = on_started,
        .status = on_status,
        .output = on_output,
        .error_output = on_error_output,
        .checking = on_checking,
    };
}
