#include "tools/recxl/replay.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libtransport/program_file.h"
#include "switch_daemon/switch.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/recxl/summary.h"

static bool check_clock(const char *dir, const json_t *earlier, struct error *error)
{
    return !result_is(json_object_get(earlier, "config"), "clock.mode", "wall") ||
           error_set(error,
                     "%s ran on the wall clock, where the host decides the order of events; only a "
                     "run on the virtual clock can be replayed",
                     dir);
}

static bool apply_changes(struct replay_changes changes, struct config *config, struct error *error)
{
    return (changes.engine == NULL || config_set(config, "run.engine", changes.engine, error)) &&
           (changes.transport == NULL ||
            config_set(config, "run.transport", changes.transport, error)) &&
           config_validate(config, error);
}

/* Such a program has to be linked again, which moves its addresses and so changes its digest. */
static bool has_outdated_program(const json_t *earlier)
{
    return result_is(json_object_get(earlier, "config"), "run.workload", PROGRAM_WORKLOAD) &&
           (result_is_of_other_release(earlier) || result_model(earlier) != RESULT_MODEL);
}

/* Takes the file that is now at the program's path for the run's own. */
static bool adopt_program(struct properties *properties, struct error *error)
{
    char *path = program_path(properties);
    struct program_file file;
    bool ok = path == NULL || program_file_inspect(path, &file, error);
    if (ok && path != NULL) {
        program_describe(properties, path, file.hash, (char *[]){NULL});
    }
    free(path);
    return ok;
}

json_t *replay_load(const char *dir, struct replay_changes changes, struct options *options,
                    struct error *error)
{
    if (options->described) {
        error_set(error, "--replay repeats a run as it was; only --out, --engine and --transport "
                         "can go with it");
        return NULL;
    }
    json_t *earlier = result_load(dir, error);
    if (earlier != NULL && check_clock(dir, earlier, error) &&
        run_dir_load_inputs(dir, options, error) &&
        apply_changes(changes, &options->config, error) &&
        (!has_outdated_program(earlier) || adopt_program(&options->properties, error))) {
        return earlier;
    }
    json_decref(earlier);
    return NULL;
}

bool replay_compare(const char *dir, const json_t *earlier, const json_t *result)
{
    const char *expected = result_text(earlier, "digest");
    if (*expected == '\0') {
        summary_row(stderr, "replay", "%s failed, so it has no digest to compare with", dir);
        return true;
    }
    if (result_model(earlier) != result_model(result)) {
        summary_row(stderr, "replay",
                    "%s is of model %" PRIu64 " and this run of model %" PRIu64
                    ", so the digest may differ: it was %s",
                    dir, result_model(earlier), result_model(result), expected);
        return true;
    }
    if (has_outdated_program(earlier)) {
        summary_row(
            stderr, "replay",
            "%s ran the program as another release linked it, so the digest may differ: it was %s",
            dir, expected);
        return true;
    }
    if (strcmp(expected, result_text(result, "digest")) == 0) {
        summary_row(stderr, "replay", "the same digest as %s", dir);
        return true;
    }
    summary_row(stderr, "replay", "the digest DIFFERS: %s has %s", dir, expected);
    if (!result_is(earlier, "version", RECXL_VERSION)) {
        summary_row(stderr, "", "that run was made by version %s, and this is " RECXL_VERSION,
                    result_text(earlier, "version"));
    }
    return false;
}
