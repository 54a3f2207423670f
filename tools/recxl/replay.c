#include "tools/recxl/replay.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libnode/config/ini_file.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/recxl/summary.h"

static bool load_inputs(const char *dir, struct options *options, struct error *error)
{
    char *config = mem_printf("%s/" CONFIG_FILE, dir);
    char *properties = mem_printf("%s/" PROPERTIES_FILE, dir);
    bool ok = config_load_ini(&options->config, config, error) &&
              properties_load(&options->properties, properties, error);
    free(config);
    free(properties);
    return ok;
}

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

json_t *replay_load(const char *dir, struct replay_changes changes, struct options *options,
                    struct error *error)
{
    if (options->described) {
        error_set(error, "--replay repeats a run as it was; only --out, --engine and --transport "
                         "can go with it");
        return NULL;
    }
    json_t *earlier = result_load(dir, error);
    if (earlier != NULL && check_clock(dir, earlier, error) && load_inputs(dir, options, error) &&
        apply_changes(changes, &options->config, error)) {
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
