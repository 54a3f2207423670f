#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "libtransport/folder.h"
#include "tools/recxl/commands.h"
#include "tools/recxl/sweep/outcome.h"
#include "tools/recxl/sweep/runner.h"
#include "tools/recxl/sweep/tables.h"

static const char HELP[] =
    "usage: recxl sweep FILE --out DIR [--jobs N] [--list]\n"
    "\n"
    "Runs each case of FILE at each combination of its axes, and writes DIR/sweep.csv,\n"
    "DIR/regions.csv and DIR/sweep.json. Run it again to resume; `recxl report DIR` draws\n"
    "the outcome.\n"
    "\n"
    "Options:\n"
    "  --out DIR    the sweep's folder\n"
    "  --jobs N     points to run at once (default: one for each core)\n"
    "  --list       run nothing, and print a shell command for each point\n"
    "\n"
    "A sweep file:\n"
    "  format = 1\n"
    "  options = --cns 8\n"
    "  [axes]\n"
    "  protocol = wb, proactive\n"
    "  fabric.rtt = 200ns, 400ns\n"
    "  [case ledger]\n"
    "  options = --workload ledger\n"
    "  [case mine]\n"
    "  program = ./app -p{threads}\n"
    "\n"
    "Exit status: 0 every point passed, 1 some did not, 2 bad usage or input, 3 interrupted.\n";

static int list(const struct sweep *sweep)
{
    json_t *listed = json_object();
    for (const struct point *point = sweep->points; point < sweep->points + sweep->count; point++) {
        struct buffer text = {0};
        if (point->state == POINT_REFUSED) {
            point_format_outcome(&sweep->plan, point, &text);
            fprintf(stderr, "%s\n", buffer_text(&text));
        } else if (json_object_get(listed, point->dir) == NULL) {
            json_object_set_new_nocheck(listed, point->dir, json_true());
            point_format_command(point, &text);
            puts(buffer_text(&text));
        }
        buffer_free(&text);
    }
    json_decref(listed);
    return command_finish_output(EXIT_OK);
}

/* Returns the descriptor that keeps other sweeps out, or -1. */
static int claim(const char *out, struct error *error)
{
    int fd = folder_create(out, "points", error)
                 ? folder_open(out, "points", O_RDONLY | O_DIRECTORY, error)
                 : -1;
    if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        error_set(error, "another sweep is running in %s", out);
        close(fd);
        return -1;
    }
    return fd;
}

static int conclude(const struct sweep *sweep, const char *out, bool whole)
{
    size_t passed = 0;
    for (size_t i = 0; i < sweep->count; i++) {
        passed += point_passed(&sweep->points[i]);
    }
    fprintf(stderr, "%zu of %zu points passed; see %s/sweep.csv\n", passed, sweep->count, out);
    if (!whole) {
        fputs("the sweep was interrupted; the same command resumes it\n", stderr);
        return EXIT_CLUSTER_FAILED;
    }
    return passed == sweep->count ? EXIT_OK : EXIT_CHECK_FAILED;
}

static int run(struct sweep *sweep, const char *out, unsigned jobs)
{
    struct error error;
    int lock = claim(sweep->out, &error);
    if (lock < 0) {
        return command_refuse(error.text);
    }
    signal(SIGPIPE, SIG_IGN);
    bool whole = sweep_run(sweep, jobs);
    bool saved = sweep_write_tables(sweep, &error);
    close(lock);
    return saved ? conclude(sweep, out, whole) : command_refuse(error.text);
}

int command_sweep(int argc, char **argv)
{
    bool lists = false;
    const char *out = "";
    const char *jobs_text = NULL;
    const struct flag flags[] = {{"--list", .given = &lists},
                                 {"--out", .value = &out},
                                 {"--jobs", .value = &jobs_text},
                                 {0}};
    const char *path =
        command_parse((struct usage){HELP, "a sweep file", {.flags = flags}}, argc, argv);
    struct error error;
    unsigned jobs = 1;
    struct sweep sweep = {0};
    bool ok = (*out != '\0' || error_set(&error, "sweep needs --out DIR")) &&
              command_choose_jobs(jobs_text, &jobs, &error) &&
              sweep_plan_load(&sweep.plan, path, &error) && sweep_expand(&sweep, out, &error);
    int status = !ok ? command_refuse(error.text) : lists ? list(&sweep) : run(&sweep, out, jobs);
    sweep_free(&sweep);
    return status;
}
