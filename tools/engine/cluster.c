#include "tools/engine/cluster.h"

#include <libgen.h>
#include <stdlib.h>

#include "cn_daemon/core/plan.h"
#include "libnode/config/suggest.h"
#include "libtransport/folder.h"
#include "libtransport/program_file.h"
#include "switch_daemon/switch.h"
#include "tools/common/interrupt.h"
#include "tools/common/paths.h"
#include "tools/engine/children.h"
#include "tools/engine/dry_run.h"
#include "tools/engine/engine.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"
#include "workloads/workloads.h"

static bool refuse_workload(const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    struct buffer names = {0};
    for (size_t i = 0; WORKLOADS[i] != NULL; i++) {
        suggestion_offer(&suggestion, WORKLOADS[i]->name);
        buffer_printf(&names, "%s %s", i == 0 ? "--workload takes one of" : ",",
                      WORKLOADS[i]->name);
    }
    if (*name == '\0') {
        error_set(error, "no workload was named; %s", buffer_text(&names));
    } else {
        error_set(error, "unknown workload '%s'", name);
        suggestion_explain(&suggestion, "", buffer_text(&names), error);
    }
    buffer_free(&names);
    return false;
}

static bool check_workload(const struct launch *launch, struct error *error)
{
    if (config_runs_program(launch->spec->config)) {
        if (launch->program == NULL) {
            return error_set(error, "a program goes after `--`, as in: recxl run -- ./app");
        }
        struct program_file file;
        return program_file_verify(launch->program, launch->spec->properties, &file, error) &&
               (!file.is_workload || dry_run_workload(launch, error));
    }
    if (launch->workload == NULL) {
        return refuse_workload(launch->spec->config->run.workload, error);
    }
    struct recxl_plan plan;
    plan_init(&plan, launch->spec->config, launch->spec->properties);
    plan.warn = launch->listener->warning;
    plan.warn_context = launch->listener->context;
    void *state = plan_prepare(&plan, launch->workload, error);
    if (state == NULL) {
        return false;
    }
    launch->workload->destroy(state);
    return true;
}

/* A switch that no node joins. It can still check a replay, and give a status with every key. */
static struct sw *idle_switch(const struct config *config)
{
    return switch_create(config, (struct switch_links){0}, (struct switch_listener){0});
}

static bool check_replay(const struct cluster_spec *spec, struct error *error)
{
    if (spec->replay == NULL) {
        return true;
    }
    struct sw *sw = idle_switch(spec->config);
    bool ok = switch_replay(sw, spec->replay, error);
    switch_destroy(sw);
    return ok;
}

static json_t *run_engine(const struct launch *launch, struct error *failure)
{
    const struct cluster_spec *spec = launch->spec;
    const struct config *config = spec->config;
    json_t *status = NULL;
    if (folder_publish_inputs(launch->dir, config, spec->properties, failure) &&
        (spec->replay == NULL || result_save(launch->dir, REPLAY_FILE, spec->replay, failure))) {
        status = config->run.engine == ENGINE_INPROC && launch->program == NULL
                     ? inproc_engine_run(launch, failure)
                     : daemon_engine_run(launch, failure);
    }
    if (status == NULL) {
        struct sw *sw = idle_switch(config);
        status = switch_status(sw);
        switch_destroy(sw);
    }
    return status;
}

static void save(const struct launch *launch, json_t *result)
{
    struct error error;
    if (!result_save(launch->dir, RESULT_FILE, result, &error)) {
        verdict_fail(result, error.text);
    }
}

/*
 * The result is saved before the checker starts and before signals have their usual effect again,
 * so Ctrl-C during a long check leaves a run that `recxl check` can finish.
 */
static json_t *run_and_save(const struct launch *launch)
{
    struct error failure = {""};
    interrupt_catch();
    json_t *result = run_engine(launch, &failure);
    if (failure.text[0] != '\0') {
        verdict_fail(result, failure.text);
    }
    save(launch, result);
    interrupt_release();
    launch_show_status(launch, result);
    return result;
}

static void check_and_save(const struct launch *launch, json_t *result)
{
    if (!launch->spec->config->check.enabled || verdict_of(result) == VERDICT_FAILED) {
        return;
    }
    if (launch->listener->checking != NULL) {
        launch->listener->checking(launch->listener->context);
    }
    struct error error;
    if (!verdict_check_folder(result, launch->dir, &error)) {
        error_prefix(&error, "the checker failed: ");
        verdict_fail(result, error.text);
    }
    save(launch, result);
}

static json_t *run_in_new_folder(struct launch *launch, struct error *error)
{
    char *dir = run_dir_create(launch->spec->dir, launch->spec->config, error);
    if (dir == NULL) {
        return NULL;
    }
    launch->dir = dir;
    if (launch->listener->opened != NULL) {
        launch->listener->opened(launch->listener->context, dir);
    }
    json_t *result = run_and_save(launch);
    check_and_save(launch, result);
    free(dir);
    return result;
}

/* The caller frees `launch->program`, whatever the outcome. */
static bool accept_input(struct launch *launch, struct error *error)
{
    const struct cluster_spec *spec = launch->spec;
    launch->workload = workload_find(spec->config->run.workload);
    launch->program = config_runs_program(spec->config) ? program_path(spec->properties) : NULL;
    return check_workload(launch, error) && check_replay(spec, error);
}

bool cluster_check_input(const struct cluster_spec *spec, const struct cluster_listener *listener,
                         struct error *error)
{
    struct launch launch = {.spec = spec, .listener = listener};
    bool ok = accept_input(&launch, error);
    free(launch.program);
    return ok;
}

json_t *cluster_run(const struct cluster_spec *spec, const struct cluster_listener *listener,
                    struct error *error)
{
    char *own = own_path(NULL);
    struct launch launch = {.spec = spec, .listener = listener};
    if (spec->config->run.engine != ENGINE_INPROC) {
        launch.daemon_dir = spec->daemon_dir != NULL ? spec->daemon_dir : dirname(own);
    }
    bool ok = accept_input(&launch, error) &&
              (launch.daemon_dir == NULL || children_check_daemons(launch.daemon_dir, error));
    json_t *result = ok ? run_in_new_folder(&launch, error) : NULL;
    free(launch.program);
    free(own);
    return result;
}
