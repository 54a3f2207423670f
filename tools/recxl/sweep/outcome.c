#include "tools/recxl/sweep/outcome.h"

#include <stdlib.h>
#include <string.h>

#include "libnode/config/text_file.h"
#include "libnode/config/units.h"
#include "switch_daemon/switch.h"
#include "tools/engine/result.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"

static void fail(struct point *point, const char *why)
{
    point->state = POINT_FAILED;
    free(point->error);
    point->error = mem_strdup(why);
}

bool outcome_is_final(const json_t *result)
{
    bool awaits_checker = result_is(json_object_get(result, "config"), "check.enabled", "on") &&
                          json_object_get(result, "check") == NULL;
    return result != NULL && verdict_of(result) != VERDICT_FAILED && !awaits_checker;
}

void point_read_outcome(struct point *point)
{
    static const char *const LONG_LISTS[] = {
        "config",  "cores", "nodes", "events", "outside", "journals", "unvouched_addresses",
        "log_fill"};
    json_t *result = point->dir != NULL ? result_load(point->dir, &(struct error){0}) : NULL;
    if (result != NULL && verdict_of(result) == VERDICT_FAILED) {
        const char *reason =
            json_string_value(json_array_get(json_object_get(result, "reasons"), 0));
        fail(point, reason != NULL ? reason : "the run failed");
    } else if (result != NULL && result_model(result) != RESULT_MODEL) {
        fail(point, "the program was linked with another model than this recxl's; link it again");
    } else if (outcome_is_final(result)) {
        for (size_t i = 0; i < COUNT_OF(LONG_LISTS); i++) {
            json_object_del(result, LONG_LISTS[i]);
        }
        json_object_del(json_object_get(result, "program"), "roi_cores");
        point->state = POINT_DONE;
        point->result = json_incref(result);
    }
    json_decref(result);
}

struct formatted point_log_path(const struct point *point)
{
    return formatted("%s.log", point->dir);
}

/* Gives the rest of the log's last line that starts with `prefix`. */
static bool find_in_log(const struct point *point, const char *prefix, struct error *found)
{

    struct buffer log = {0};
    bool is_found = false;
    text_file_read(point_log_path(point).text, &log, found);
    for (char *rest = (char *)buffer_text(&log); rest != NULL;) {
        const char *line = strsep(&rest, "\n");
        if (strncmp(line, prefix, strlen(prefix)) == 0) {
            is_found = !error_set(found, "%s", line + strlen(prefix));
        }
    }
    buffer_free(&log);

    return is_found;
}

static void fail_as_logged(struct point *point)
{
    struct error why;
    if (!find_in_log(point, "recxl: ", &why)) {
        error_set(&why, "the run ended without a result; see %s.log", point->dir);
    }
    fail(point, why.text);
}

/* Such as a misspelt property, or a kill that came too late: either makes an axis do nothing. */
static void add_warning(const struct point *point, struct buffer *text)
{
    struct error logged;
    const char *warning =
        find_in_log(point, "recxl: warning: ", &logged)
            ? logged.text
            : json_string_value(json_array_get(json_object_get(point->result, "warnings"), 0));
    if (warning != NULL) {
        buffer_printf(text, "; warning: %s", warning);
    }
}

void point_conclude(struct point *point, const char *why)
{
    point_read_outcome(point);
    if (point_passed(point)) {
        run_dir_remove(point->dir, "/journals");
    } else if (point->state != POINT_DONE && why != NULL) {
        fail(point, why);
    } else if (point->state == POINT_PENDING) {
        fail_as_logged(point);
    }
}

bool point_passed(const struct point *point)
{
    return point->state == POINT_DONE && verdict_run_status(point->result) == EXIT_OK;
}

uint64_t point_time_ps(const struct point *point)
{
    const json_t *program = json_object_get(point->result, "program");
    return json_is_number(json_object_get(program, "roi_time_ns"))
               ? result_time_ps(program, "roi_time_ns")
               : result_time_ps(point->result, "model_time_ns");
}

void point_format_command(const struct point *point, struct buffer *text)
{
    buffer_printf(text, "cd ");
    word_quote_for_shell(point->folder, text);
    for (size_t i = 0; i < point->command.count; i++) {
        buffer_printf(text, i == 0 ? " && " : " ");
        word_quote_for_shell(point->command.items[i], text);
    }
    buffer_printf(text, " < ");
    word_quote_for_shell(point->input, text);
}

void point_format_outcome(const struct sweep_plan *plan, const struct point *point,
                          struct buffer *text)
{
    buffer_printf(text, "%s", point->sweep_case->name);
    for (size_t i = 0; i < plan->axis_count; i++) {
        buffer_printf(text, " %s=%s", plan->axes[i].name, sweep_plan_value(plan, point->index, i));
    }
    if (point->state != POINT_DONE) {
        buffer_printf(text, ": %s: %s", point->state == POINT_REFUSED ? "refused" : "failed",
                      point->error);
        return;
    }
    buffer_printf(text, ": %s, %s", result_text(point->result, "verdict"),
                  human_time(point_time_ps(point)).text);
    if (!point_passed(point)) {
        buffer_printf(text, ", exit status %d", verdict_run_status(point->result));
    }
    add_warning(point, text);
}
