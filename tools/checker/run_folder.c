/* Finds a finished run's journals from its result.json. */
#include <stdlib.h>

#include "libnode/ids.h"
#include "tools/checker/checker.h"

static bool parse_source(const char *dir, const json_t *entry, struct check_source *source,
                         struct error *error)
{
    const char *file = json_string_value(json_object_get(entry, "file"));
    const char *node = json_string_value(json_object_get(entry, "node"));
    const json_t *records = json_object_get(entry, "records");
    if (file == NULL) {
        return error_set(error, "\"file\" must be a path");
    }
    if (node == NULL || !node_parse(node, &source->node) || source->node == SWITCH_ID) {
        return error_set(error, "\"node\" must name a CN or an MN");
    }
    if (!json_is_integer(records) || json_integer_value(records) < 0) {
        return error_set(error, "\"records\" must be a count");
    }
    source->records = (uint64_t)json_integer_value(records);
    source->path = mem_printf("%s/%s", dir, file);
    return true;
}

static bool parse_sources(const char *dir, const json_t *list, struct check_source *sources,
                          struct error *error)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!parse_source(dir, json_array_get(list, i), &sources[i], error)) {
            return error_prefix(error, "%s/result.json: journals[%zu]: ", dir, i);
        }
    }
    return true;
}

bool check_run_folder(const char *dir, const json_t *result, struct check_report *report,
                      struct error *error)
{
    *report = (struct check_report){0};
    const json_t *list = json_object_get(result, "journals");
    size_t count = json_array_size(list);
    if (count == 0) {
        return error_set(error, "%s/result.json lists no journals; was it run with --check off?",
                         dir);
    }
    struct check_source *sources = mem_alloc(count, sizeof *sources);
    bool ok =
        parse_sources(dir, list, sources, error) && check_journals(sources, count, report, error);
    for (size_t i = 0; i < count; i++) {
        free((char *)sources[i].path);
    }
    free(sources);
    return ok;
}
