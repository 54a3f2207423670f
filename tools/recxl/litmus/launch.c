#include "tools/recxl/litmus/launch.h"

#include <stdlib.h>
#include <string.h>

#include "tools/common/interrupt.h"
#include "tools/common/paths.h"
#include "tools/engine/memory_run.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"
#include "workloads/litmus/litmus.h"

static void capture(void *context, const uint8_t *bytes, size_t size)
{
    buffer_append(context, bytes, size);
}

static json_t *launch_inproc(const struct cluster_spec *cluster, struct buffer *output,
                             struct error *error)
{
    const struct inproc_spec spec = {
        .config = cluster->config,
        .workload = &LITMUS_WORKLOAD,
        .properties = cluster->properties,
        .listener = {.context = output, .output = capture},
    };
    struct memory_run run;
    if (!memory_run_start(&run, spec, error)) {
        return NULL;
    }
    while (inproc_step(run.inproc)) {
    }
    json_t *result = memory_run_result(&run);
    memory_run_free(&run);
    return result;
}

static json_t *launch_in_folder(struct cluster_spec spec, struct buffer *output,
                                struct error *error)
{
    char *dir = temp_dir_create("recxl-litmus", error);
    if (dir == NULL) {
        return NULL;
    }
    spec.dir = dir;
    const struct cluster_listener listener = {output, .output = capture};
    json_t *result = cluster_run(&spec, &listener, error);
    if (result != NULL && interrupt_signal() == 0 &&
        verdict_exit_status(verdict_of(result)) == EXIT_CLUSTER_FAILED) {
        result_add_line(result, "reasons", formatted("the daemons' logs are in %s", dir).text);
    } else {
        run_dir_remove(dir, "");
    }
    free(dir);
    return result;
}

json_t *litmus_launch(struct cluster_spec spec, struct buffer *output, struct error *error)
{
    if (spec.config->run.engine == ENGINE_INPROC) {
        return launch_inproc(&spec, output, error);
    }
    /* Ctrl-C has its effect only once the folder is gone. */
    interrupt_catch();
    json_t *result = launch_in_folder(spec, output, error);
    interrupt_release_and_raise();
    return result;
}
