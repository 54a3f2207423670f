#include "tools/engine/result.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "libnode/model_time.h"
#include "libtransport/folder.h"
#include "switch_daemon/switch.h"
#include "tools/engine/run_dir.h"
#include "tools/engine/verdict.h"

enum {
    REAL_DIGITS = 15 /* more would show 0.1 as 0.10000000000000001 */
};

static bool check_exists(const char *dir, struct error *error)
{
    struct stat about;
    if (stat(dir, &about) != 0) {
        return error_set(error, "there is no folder %s", dir);
    }
    if (!S_ISDIR(about.st_mode)) {
        return error_set(error, "%s is not a folder; name the folder that holds " RESULT_FILE, dir);
    }
    if (folder_has(dir, RESULT_FILE)) {
        return true;
    }
    return error_set(error, "%s has no " RESULT_FILE ": %s", dir,
                     folder_has(dir, "journals") ? "the run is still going, or was cut off"
                                                 : "it is not the folder of a run");
}

static bool check_shape(const json_t *result, struct error *error)
{
    const json_t *format = json_object_get(result, "format");
    if (!json_is_integer(format)) {
        return error_set(error, "\"format\" must be a whole number; is this a run's result?");
    }
    if (json_integer_value(format) != RESULT_FORMAT) {
        return error_set(error, "format %" JSON_INTEGER_FORMAT " is unknown; this recxl reads %d",
                         json_integer_value(format), RESULT_FORMAT);
    }
    const json_t *model = json_object_get(result, "model");
    if (model != NULL && !json_is_integer(model)) {
        return error_set(error, "\"model\" must be a whole number");
    }
    if (!json_is_object(json_object_get(result, "config"))) {
        return error_set(error, "\"config\" must be an object");
    }
    return verdict_of(result) != VERDICT_NONE ||
           error_set(error, "\"verdict\" must be that of a finished run, such as \"consistent\"");
}

static json_t *parse(const char *dir, const char *text, struct error *error)
{
    json_error_t syntax;
    json_t *result = json_loads(text, JSON_REJECT_DUPLICATES, &syntax);
    if (result == NULL) {
        error_set(error, "%s/" RESULT_FILE ":%d: not valid JSON: %s", dir, syntax.line,
                  syntax.text);
    } else if (!check_shape(result, error)) {
        error_prefix(error, "%s/" RESULT_FILE ": ", dir);
        json_decref(result);
        return NULL;
    }
    return result;
}

json_t *result_load(const char *dir, struct error *error)
{
    struct buffer text = {0};
    bool read = check_exists(dir, error) && run_dir_read(dir, RESULT_FILE, &text, error);
    json_t *result = read ? parse(dir, buffer_text(&text), error) : NULL;
    buffer_free(&text);
    return result;
}

char *result_format(const json_t *result, bool one_line)
{
    char *text =
        json_dumps(result, JSON_INDENT(one_line ? 0 : 2) | JSON_REAL_PRECISION(REAL_DIGITS));
    ASSERT(text != NULL);
    return text;
}

bool result_save(const char *dir, const char *name, const json_t *result, struct error *error)
{
    char *text = result_format(result, false);
    bool ok = folder_publish(dir, name, text, error);
    free(text);
    return ok;
}

const char *result_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text == NULL ? "" : text;
}

uint64_t result_count(const json_t *object, const char *key)
{
    json_int_t count = json_integer_value(json_object_get(object, key));
    return count < 0 ? 0 : (uint64_t)count;
}

double result_real(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

uint64_t result_time_ps(const json_t *object, const char *key)
{
    double time_ps = result_real(object, key) * (double)PS_PER_NS;
    return time_ps > 0 && time_ps < (double)INT64_MAX ? (uint64_t)llround(time_ps) : 0;
}

bool result_is(const json_t *object, const char *key, const char *text)
{
    return strcmp(result_text(object, key), text) == 0;
}

uint64_t result_model(const json_t *result)
{
    return json_object_get(result, "model") != NULL ? result_count(result, "model") : 1;
}

/* Only the first release wrote no model, which tells it from later builds with its version. */
bool result_is_of_other_release(const json_t *result)
{
    return json_object_get(result, "model") == NULL || !result_is(result, "version", RECXL_VERSION);
}

json_t *result_string(const char *text)
{
    json_t *string = text != NULL ? json_string(text) : json_null();
    if (string == NULL) {
        char *ascii = mem_strdup(text);
        for (char *c = ascii; *c != '\0'; c++) {
            *c = (char)((unsigned char)*c < 0x80 ? *c : '?');
        }
        string = json_string(ascii);
        free(ascii);
    }
    return string;
}

void result_add_line(json_t *object, const char *key, const char *text)
{
    if (!json_is_array(json_object_get(object, key))) {
        json_object_set_new(object, key, json_array());
    }
    json_array_append_new(json_object_get(object, key), result_string(text));
}
