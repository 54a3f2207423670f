/* A program that recxl-cc has built is a CN daemon, or a whole cluster, with the program inside. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/inproc.h"
#include "cn_daemon/cn.h"
#include "instrument/runtime/context.h"
#include "instrument/runtime/faults.h"
#include "instrument/runtime/streams.h"
#include "instrument/runtime/workload.h"
#include "libtransport/folder.h"
#include "libtransport/journal_file.h"
#include "libtransport/node_daemon.h"
#include "libtransport/program_file.h"
#include "switch_daemon/server/command.h"

#define OWN_FILE "/proc/self/exe"

__attribute__((used)) static const char MARK[] = PROGRAM_MARK RECXL_VERSION;

static struct inproc *inproc;
static struct journal_files journals;

static struct node *create_node(const struct welcome *welcome, unsigned id, struct journal *journal,
                                struct error *error)
{
    if (!config_runs_program(&welcome->config)) {
        error_set(error, "the run is of the workload '%s', and needs a plain cn_daemon",
                  welcome->config.run.workload);
        return NULL;
    }
    if (!program_file_verify(OWN_FILE, &welcome->properties, error)) {
        return NULL;
    }
    now.config = &welcome->config;
    struct cn_spec spec = {now.config,         &PROGRAM, &welcome->properties,
                           .journal = journal, .id = id, .generation = welcome->generation};
    return cn_create(&spec, error);
}

static struct sw *start_cluster(const struct server_spec *spec, struct switch_listener listener,
                                struct error *error)
{
    now.config = spec->config;
    now.is_whole_cluster = true;
    journals.dir = spec->dir;
    const struct inproc_spec machine = {
        .config = spec->config,
        .workload = &PROGRAM,
        .properties = spec->properties,
        .replay = spec->replay,
        .listener = listener,
        .open_journal = journal_files_open,
        .journal_context = &journals,
    };
    inproc = inproc_create(&machine, error);
    return inproc != NULL ? inproc_switch(inproc) : NULL;
}

static void end_cluster(void)
{
    inproc_destroy(inproc);
    journal_files_close(&journals);
}

static void on_output(void *context, const uint8_t *bytes, size_t size)
{
    (void)context;
    write_fully(STDOUT_FILENO, bytes, size);
}

static void on_error_output(void *context, const uint8_t *bytes, size_t size)
{
    (void)context;
    write_fully(STDERR_FILENO, bytes, size);
}

static void complain(const char *text)
{
    char *line = mem_printf("recxl: %s\n", text);
    write_fully(STDERR_FILENO, (const uint8_t *)line, strlen(line));
    free(line);
}

static int conclude(const json_t *status)
{
    const json_t *reasons = json_object_get(status, "reasons");
    const json_t *own = json_object_get(json_object_get(status, "program"), "exit_status");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        complain(json_string_value(json_array_get(reasons, i)));
    }
    return json_is_integer(own) ? (int)json_integer_value(own) : EXIT_CLUSTER_FAILED;
}

/* Run by itself, as by a configure script, it has the default cluster, no checker and no folder. */
static int run_alone(char **argv)
{
    static struct config config;
    struct properties properties = {0};
    struct error error;
    config_defaults(&config);
    config.check.enabled = false;
    ASSERT(config_set(&config, "run.workload", PROGRAM_WORKLOAD, &error));
    program_describe(&properties, OWN_FILE, 0, argv);
    const struct server_spec spec = {.config = &config, .properties = &properties};
    struct sw *sw = start_cluster(
        &spec, (struct switch_listener){.output = on_output, .error_output = on_error_output},
        &error);
    if (sw == NULL) {
        complain(error.text);
        return EXIT_CLUSTER_FAILED;
    }
    while (inproc_step(inproc)) {
    }
    return conclude(switch_status(sw));
}

static int run(int argc, char **argv)
{
    static const struct local_nodes LOCAL = {start_cluster, end_cluster};
    static const struct node_program NODE = {
        .name = "PROGRAM " PROGRAM_AS_NODE,
        .summary = "Runs one compute node of a ReCXL cluster, with this program's threads on it.",
        .first_id = 0,
        .id_count = MAX_CNS,
        .create = create_node,
    };
    if (argc > 1 && strcmp(argv[1], PROGRAM_AS_NODE) == 0) {
        return node_daemon_main(&NODE, argc - 1, argv + 1);
    }
    if (argc > 1 && strcmp(argv[1], PROGRAM_AS_CLUSTER) == 0) {
        return switch_daemon_main(argc - 1, argv + 1, &LOCAL);
    }
    return run_alone(argv);
}

/* Once the program has run, stdio is its own, and a thread may have been left inside it. */
int main(int argc, char **argv)
{
    struct error error;
    if (!context_init(&error)) {
        complain(error.text);
        return EXIT_BAD_INPUT;
    }
    faults_catch();
    streams_reserve();
    int status = run(argc, argv);
    if (now.config != NULL) {
        _exit(status);
    }
    return status;
}
