/* The rest of an executable that a user has made of a workload and the installed library. */
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "cn_daemon/core/plan.h"
#include "libtransport/program_file.h"
#include "proto/control_codec.h"
#include "tools/engine/standalone.h"

__attribute__((used)) static const char MARK[] = WORKLOAD_MARK RECXL_VERSION;

static const struct properties *begin(const struct config *config,
                                      const struct properties *properties, bool is_whole_cluster)
{
    (void)config;
    (void)is_whole_cluster;
    static struct properties parameters;
    program_unpack_parameters(properties, &parameters);
    return &parameters;
}

static void warn(void *context, const char *text)
{
    (void)context;
    dprintf(STDERR_FILENO, "%s%c", text, '\0');
}

/* The other end of tools/engine/dry_run.c. */
static int dry_run(const struct recxl_workload *workload)
{
    struct buffer input = {0};
    char bytes[BUFSIZ];
    for (size_t got; (got = fread(bytes, 1, sizeof bytes, stdin)) > 0;) {
        buffer_append(&input, bytes, got);
    }
    struct arena arena = {0};
    struct welcome run;
    struct recxl_plan plan;
    struct error error;
    void *state = NULL;
    if (welcome_decode(&arena, &(struct packet){PACKET_WELCOME, input.bytes, input.size}, &run,
                       &error)) {
        plan_init(&plan, &run.config, begin(&run.config, &run.properties, false));
        plan.warn = warn;
        state = plan_prepare(&plan, workload, &error);
    }
    int status = state != NULL ? EXIT_OK : EXIT_BAD_INPUT;
    if (state != NULL) {
        workload->destroy(state);
    } else {
        warn(NULL, error.text);
    }
    welcome_free(&run);
    arena_free(&arena);
    buffer_free(&input);
    return status;
}

int recxl_workload_main(const struct recxl_workload *workload, int argc, char **argv)
{
    static struct standalone self = {.begin = begin};
    self.workload = workload;
    if (workload->prepare == NULL || workload->work == NULL || workload->destroy == NULL) {
        fprintf(stderr, "a workload needs prepare, work and destroy\n");
        return EXIT_BAD_INPUT;
    }
    if (argc == 2 && strcmp(argv[1], PROGRAM_AS_DRY_RUN) == 0) {
        return dry_run(workload);
    }
    int status = EXIT_BAD_INPUT;
    if (!standalone_serve(&self, argc, argv, &status)) {
        fprintf(stderr,
                "This is a workload for ReCXL: %s\n"
                "Start it as: recxl run [OPTION]... [-p KEY=VALUE]... -- %s\n",
                workload->summary != NULL ? workload->summary : "", program_invocation_name);
    }
    return status;
}
