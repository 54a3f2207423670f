#include "tools/recxl/sweep/folders.h"

#include <dirent.h>
#include <inttypes.h>
#include <xxhash.h>

#include "libnode/config/ini_file.h"
#include "libnode/config/program.h"
#include "switch_daemon/switch.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/recxl/sweep/outcome.h"

/*
 * A scan is a map. It takes the name that this seed gives a configuration to its folder under
 * rule 2, and the folder of another model to null.
 */
#define ANY_BUILD 0

static struct formatted hashed_name(const char *stem, const struct options *options, uint64_t hash)
{
    struct buffer text = {0};
    config_format_ini(&options->config, &text);
    properties_format(&options->properties, &text);
    hash = XXH3_64bits_withSeed(text.bytes, text.size, hash);
    buffer_free(&text);
    return formatted("%s-%016" PRIx64, stem, hash);
}

/* The stored keys are read over the defaults, so a key that was added since makes no difference. */
static void note_reusable(json_t *scan, const char *dir)
{
    struct options stored = {0};
    config_defaults(&stored.config);
    if (run_dir_load_inputs(dir, &stored, &(struct error){0}) &&
        !config_runs_program(&stored.config)) {
        struct formatted stem = formatted("%.*s", (int)(strrchr(dir, '-') - dir), dir);
        struct formatted name = hashed_name(stem.text, &stored, ANY_BUILD);
        /* Two such folders come from two builds, and nothing says which of them to trust. */
        bool is_second = json_object_get(scan, name.text) != NULL;
        json_object_set_new_nocheck(scan, name.text,
                                    is_second ? json_null() : json_string_nocheck(dir));
    }
    options_free(&stored);
}

json_t *folders_scan(const char *out)
{
    json_t *scan = json_object();
    DIR *listing = opendir(formatted("%s/points", out).text);
    for (const struct dirent *entry; listing != NULL && (entry = readdir(listing)) != NULL;) {
        struct formatted dir = formatted("%s/points/%s", out, entry->d_name);
        json_t *result =
            strchr(entry->d_name, '-') ? result_load(dir.text, &(struct error){0}) : NULL;
        if (result != NULL && result_model(result) != RESULT_MODEL) {
            json_object_set_new_nocheck(scan, dir.text, json_null());
        } else if (outcome_is_final(result) && result_is_of_other_release(result)) {
            note_reusable(scan, dir.text);
        }
        json_decref(result);
    }
    if (listing != NULL) {
        closedir(listing);
    }

    return scan;
}

char *folders_choose(const json_t *scan, const char *stem, const struct options *options,
                     uint64_t hash)
{
    const json_t *reusable = json_object_get(scan, hashed_name(stem, options, ANY_BUILD).text);
    if (json_is_string(reusable)) {
        return mem_strdup(json_string_value(reusable));
    }
    while (json_is_null(json_object_get(scan, hashed_name(stem, options, hash).text))) {
        hash++;
    }
    return mem_strdup(hashed_name(stem, options, hash).text);
}
