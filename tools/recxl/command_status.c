#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libtransport/address.h"
#include "libtransport/host_clock.h"
#include "libtransport/observer.h"
#include "tools/engine/health.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"
#include "tools/recxl/commands.h"
#include "tools/recxl/node_table.h"
#include "tools/recxl/summary.h"
#include "tools/recxl/terminal.h"

enum {
    TIMEOUT_MS = 10000,
    MIN_RATE_SPAN_MS = 100, /* a status that follows an event can be too close for a rate */
    LOG_PERIOD_MS = 1000,   /* between the tables of --watch, when they go to a file or pipe */
    EVENTS_SHOWN = 5,
    OTHER_ROWS = EVENTS_SHOWN + 5, /* on the screen, beside those of the nodes */
};

static const char HELP[] =
    "usage: recxl status DIR|ADDRESS [--watch] [--json] [--health NODE] [--token-file FILE]\n"
    "\n"
    "Shows each node's state, Viral_Status, log fill and rates, and the cluster's epoch. For a\n"
    "finished run it shows the result. ADDRESS is a switch's, as in DIR/address.\n"
    "\n"
    "Options:\n"
    "  --watch               go on until the run ends\n"
    "  --json                print the keys of result.json; with --watch, one object a line\n"
    "  --health NODE         only exit with 0 if that node (switch, cn2, mn0, ...) is in the\n"
    "                        running cluster, and with 1 if not; `here` means this host's "
    "nodes\n" TOKEN_HELP "  -h, --help            show this help\n"
    "\n"
    "Examples:\n"
    "  recxl run --workload ledger --duration 1m --out runs/live &\n"
    "  recxl status runs/live --watch\n"
    "  recxl status tcp:127.0.0.1:7100 --json\n"
    "  recxl status tcp:switch:7100 --health cn2 --token-file token\n";

struct view {
    const char *dir; /* NULL if only the address is known */
    bool watch;
    bool json;
    struct token token;
    json_t *earlier; /* the status that rates are measured from */
    uint64_t next_table_ns;
};

static void print_table(const struct view *view, const json_t *status)
{
    bool ended = verdict_of(status) != VERDICT_NONE;
    struct terminal terminal = view->watch ? terminal_of(STDOUT_FILENO) : (struct terminal){0};
    bool redraws = terminal.columns > 0;
    size_t rows = redraws && !ended ? max_u64(terminal.rows, OTHER_ROWS) - OTHER_ROWS : SIZE_MAX;
    uint64_t events = min_u64(json_array_size(json_object_get(status, "events")), EVENTS_SHOWN);
    struct buffer text = {0};
    progress_format(status, &text);
    buffer_printf(&text, "\n\n");
    node_table_format(status, ended ? NULL : view->earlier, rows, &text);
    buffer_printf(&text, "%s", events > 0 ? "\n" : "");
    events_format(status, events, &text);
    printf("%s%s%s", redraws ? ERASE_SCREEN : "", buffer_text(&text),
           ended || (view->watch && !redraws) ? "\n" : "");
    buffer_free(&text);
    if (ended) {
        summary_print(stdout, status, view->dir);
    }
}

static void print_status(const struct view *view, const json_t *status)
{
    if (view->json) {
        char *text = result_format(status, view->watch);
        puts(text);
        free(text);
    } else {
        print_table(view, status);
    }
    fflush(stdout);
}

/* Returns whether to go on. A table needs two statuses, a moment apart, for its rates. */
static bool take_status(struct view *view, json_t *status)
{
    bool ended = verdict_of(status) != VERDICT_NONE;
    uint64_t now_ns = host_now_ns();
    if (!ended && !view->json && now_ns < view->next_table_ns) {
        return true;
    }
    bool prints = ended || view->json || view->earlier != NULL;
    if (prints) {
        print_status(view, status);
    }
    json_decref(view->earlier);
    view->earlier = json_incref(status);
    bool logs = prints && terminal_of(STDOUT_FILENO).columns == 0;
    view->next_table_ns = now_ns + (logs ? LOG_PERIOD_MS : MIN_RATE_SPAN_MS) * NS_PER_MS;
    return !ended && !ferror(stdout) && (view->watch || !prints);
}

static bool follow(struct view *view, const char *address, struct error *error)
{
    struct observer *observer = observer_connect(address, &view->token, error);
    if (observer == NULL) {
        return false;
    }
    enum observed observed = OBSERVED_STATUS;
    for (bool more = true; more;) {
        json_t *status = NULL;
        observed = observer_next(observer, TIMEOUT_MS, &status);
        more = observed == OBSERVED_STATUS ? take_status(view, status)
                                           : observed == OBSERVED_NOTHING && view->watch;
        json_decref(status);
    }
    observer_close(observer);
    json_decref(view->earlier);
    view->earlier = NULL;
    return observed == OBSERVED_STATUS ||
           error_set(error, "the switch at %s %s", address,
                     observed == OBSERVED_END ? "has gone" : "does not answer");
}

static int report_lost_switch(const struct error *error)
{
    command_refuse(error->text);
    return EXIT_CLUSTER_FAILED;
}

static int show_result(const struct view *view)
{
    struct error error;
    json_t *result = result_load(view->dir, &error);
    if (result == NULL) {
        return command_refuse(error.text);
    }
    print_status(view, result);
    json_decref(result);
    return EXIT_OK;
}

static int show_folder(struct view *view)
{
    if (folder_has(view->dir, RESULT_FILE) || !folder_has(view->dir, ADDRESS_FILE)) {
        return show_result(view);
    }
    struct error error;
    struct formatted address;
    if (run_dir_address(view->dir, &address, &error) && follow(view, address.text, &error)) {
        return EXIT_OK;
    }
    if (folder_has(view->dir, RESULT_FILE)) {
        return show_result(view); /* the run ended in the meantime */
    }
    if (strstr(error.text, ": refused: ") == NULL) {
        error_prefix(&error, "the run in %s was cut off before it had a result: ", view->dir);
    }
    return report_lost_switch(&error);
}

static int show_address(struct view *view, const char *address)
{
    struct address parsed;
    struct error error;
    if (!address_parse(&parsed, address, &error)) {
        return command_refuse(error.text);
    }
    return follow(view, address, &error) ? EXIT_OK : report_lost_switch(&error);
}

static int show_health(const struct view *view, const char *target, const char *node)
{
    struct error error;
    unsigned id = NODES_OF_THIS_HOST;
    if (strcmp(node, "here") != 0 && !node_parse(node, &id)) {
        error_set(&error, "--health: expected switch, here, or a node such as cn2, not '%.60s'",
                  node);
        return command_refuse(error.text);
    }
    struct node_name name =
        id == NODES_OF_THIS_HOST ? (struct node_name){"this host"} : node_name(id);
    struct formatted address = formatted("%s", target);
    if ((view->dir != NULL && !run_dir_address(view->dir, &address, &error)) ||
        !health_check(address.text, &view->token, id, &error)) {
        printf("%s is unhealthy: %s\n", name.text, error.text);
        return EXIT_CHECK_FAILED;
    }
    printf("%s is healthy\n", name.text);
    return EXIT_OK;
}

int command_status(int argc, char **argv)
{
    struct view view = {0};
    const char *health = NULL;
    const char *token_file = NULL;
    const struct flag flags[] = {
        {"--watch", .given = &view.watch},
        {"--json", .given = &view.json},
        {"--health", .value = &health},
        {"--token-file", .value = &token_file},
        {0},
    };
    const struct usage usage = {HELP, "a run's folder or a switch's address", {.flags = flags}};
    const char *target = command_parse(usage, argc, argv);
    struct error error;
    if (!token_load(&view.token, token_file, &error)) {
        return command_refuse(error.text);
    }
    bool is_address = strchr(target, ':') != NULL && access(target, F_OK) != 0;
    view.dir = is_address ? NULL : target;
    return command_finish_output(health != NULL ? show_health(&view, target, health)
                                 : is_address   ? show_address(&view, target)
                                                : show_folder(&view));
}
