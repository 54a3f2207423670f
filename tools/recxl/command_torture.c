#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "libnode/config/units.h"
#include "libtransport/host_clock.h"
#include "tools/recxl/commands.h"
#include "tools/recxl/terminal.h"
#include "tools/recxl/torture/pool.h"
#include "tools/recxl/torture/scenario.h"

#define MAX_SEEDS UINT64_C(1000000000000)

static const char HELP[] =
    "usage: recxl torture --seeds FIRST..LAST [--sweep] [--jobs N] [--counts] [--list]\n"
    "\n"
    "Each seed picks a small cluster, a workload and crashes, and runs them in this process. It\n"
    "checks the promise, the value of every load, that a line has one writer, and that the\n"
    "survivors finish. A failure prints the command that repeats it.\n"
    "\n"
    "  --seeds FIRST..LAST   or one seed\n"
    "  --sweep               repeat each run with one more kill, at each of its events in turn\n"
    "  --jobs N              processes (default: one for each core)\n"
    "  --counts              show how often each table cell and crash point was reached\n"
    "  --list                only print each seed as a `recxl run` command\n"
    "\n"
    "Exit status: 0 no failure, 1 a failure, 2 bad usage, 3 no process could be started.\n"
    "\n"
    "Examples:\n"
    "  recxl torture --seeds 1..5000\n"
    "  recxl torture --seeds 1..4 --sweep\n";

static bool parse_seeds(const char *text, struct pool_spec *pool, struct error *error)
{
    if (text == NULL) {
        return error_set(error, "torture needs --seeds FIRST..LAST, such as --seeds 1..5000");
    }
    const char *dots = strstr(text, "..");
    char *first = mem_printf("%.*s", (int)(dots != NULL ? dots - text : (long)strlen(text)), text);
    bool ok = parse_count(first, &pool->first, error) &&
              parse_count(dots != NULL ? dots + 2 : text, &pool->last, error);
    free(first);
    if (!ok) {
        return error_prefix(error, "--seeds takes FIRST..LAST, such as 1..5000: ");
    }
    if (pool->last < pool->first) {
        return error_set(error, "--seeds %.60s: the last seed is below the first", text);
    }
    return pool->last - pool->first < MAX_SEEDS ||
           error_set(error, "--seeds %.60s: at most %s seeds can be run at once", text,
                     human_count(MAX_SEEDS).text);
}

static void show_progress(const struct coverage *coverage, uint64_t seeds_done)
{
    fprintf(stderr, ERASE_LINE "%s seeds, %s schedules, %" PRIu64 " failures\r",
            human_count(seeds_done).text, human_count(coverage->schedules).text,
            coverage->failures);
}

static int list(const struct pool_spec *pool)
{
    for (uint64_t index = 0; index <= pool->last - pool->first && !ferror(stdout); index++) {
        struct scenario scenario = scenario_draw(pool->first + index);
        struct buffer text = {0};
        scenario_describe(&scenario, &text);
        puts(buffer_text(&text));
        buffer_free(&text);
        scenario_free(&scenario);
    }
    return EXIT_OK;
}

static int torture(struct pool_spec *pool, bool counts)
{
    pool->jobs = (unsigned)min_u64(pool->jobs, pool->last - pool->first + 1);
    pool->progress = terminal_of(STDERR_FILENO).columns > 0 ? show_progress : NULL;
    struct coverage coverage;
    struct error error;
    uint64_t seeds = 0;
    uint64_t start_ns = host_now_ns();
    bool ran = pool_run(pool, &coverage, &seeds, &error);
    double seconds = (double)(host_now_ns() - start_ns) / (double)NS_PER_S;
    fputs(pool->progress != NULL ? ERASE_LINE : "", stderr);
    if (!ran) {
        command_refuse(error.text);
        return EXIT_CLUSTER_FAILED;
    }
    printf("seeds           %s%s\n", human_count(seeds).text,
           seeds <= pool->last - pool->first ? ", and then it gave up" : "");
    printf("schedules       %s in %.1f s, %.0f a second with --jobs %u\n",
           human_count(coverage.schedules).text, seconds, (double)coverage.schedules / seconds,
           pool->jobs);
    printf("deaths          %s\n", human_count(coverage.deaths).text);
    coverage_print(stdout, &coverage, counts);
    printf("failures        %" PRIu64 "\n", coverage.failures);
    return coverage.failures == 0 ? EXIT_OK : EXIT_CHECK_FAILED;
}

int command_torture(int argc, char **argv)
{
    struct pool_spec pool = {0};
    const char *seeds = NULL;
    const char *jobs = NULL;
    bool counts = false;
    bool lists = false;
    const struct flag flags[] = {
        {"--seeds", .value = &seeds},      {"--jobs", .value = &jobs},
        {"--sweep", .given = &pool.sweep}, {"--counts", .given = &counts},
        {"--list", .given = &lists},       {0},
    };
    command_parse((struct usage){HELP, .syntax = {flags, .takes_abbreviations = true}}, argc, argv);
    struct error error;
    if (!command_choose_jobs(jobs, &pool.jobs, &error) || !parse_seeds(seeds, &pool, &error)) {
        return command_refuse(error.text);
    }
    return command_finish_output(lists ? list(&pool) : torture(&pool, counts));
}
