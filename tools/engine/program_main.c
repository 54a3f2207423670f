/* A program that recxl-cc has built is a CN daemon, or a whole cluster, with the program inside. */
#include <unistd.h>

#include "cn_daemon/guest/context.h"
#include "cn_daemon/guest/faults.h"
#include "cn_daemon/guest/streams.h"
#include "cn_daemon/guest/workload.h"
#include "libtransport/folder.h"
#include "libtransport/program_file.h"
#include "tools/engine/standalone.h"

static const struct properties *begin(const struct config *config,
                                      const struct properties *properties, bool is_whole_cluster)
{
    now.config = config;
    now.is_whole_cluster = is_whole_cluster;
    return properties;
}

static const struct standalone SELF = {&PROGRAM, begin};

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

static void print_error(const char *text)
{
    struct formatted line = formatted("recxl: %s\n", text);
    write_fully(STDERR_FILENO, (const uint8_t *)line.text, strlen(line.text));
}

static int conclude(const json_t *status)
{
    const json_t *reasons = json_object_get(status, "reasons");
    const json_t *own = json_object_get(json_object_get(status, "program"), "exit_status");
    const json_t *warnings = json_object_get(status, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        print_error(formatted("warning: %s", json_string_value(json_array_get(warnings, i))).text);
    }
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        print_error(json_string_value(json_array_get(reasons, i)));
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
    struct inproc *inproc = standalone_create(
        &SELF, &spec,
        (struct switch_listener){.output = on_output, .error_output = on_error_output}, &error);
    if (inproc == NULL) {
        print_error(error.text);
        return EXIT_CLUSTER_FAILED;
    }
    while (inproc_step(inproc)) {
    }
    return conclude(switch_status(inproc_switch(inproc)));
}

/* Once the program has run, stdio is its own, and a thread may have been left inside it. */
int main(int argc, char **argv)
{
    struct error error;
    if (!context_init(&error)) {
        print_error(error.text);
        return EXIT_BAD_INPUT;
    }
    faults_catch();
    streams_reserve();
    int status = EXIT_OK;
    if (!standalone_serve(&SELF, argc, argv, &status)) {
        status = run_alone(argv);
    }
    if (now.config != NULL) {
        _exit(status);
    }
    return status;
}
