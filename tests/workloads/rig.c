#include "tests/workloads/rig.h"

#include <stdlib.h>

#include "cn_daemon/core/plan.h"
#include "libnode/config/options.h"
#include "tools/engine/inproc.h"

enum {
    MAX_WORDS = 64
};

static struct {
    struct buffer command;
    struct buffer reasons;
    struct buffer warnings;
    struct buffer output;
    struct options options;
    json_t *status;
} rig;

int rig_clear(void **state)
{
    (void)state;
    buffer_free(&rig.command);
    buffer_free(&rig.reasons);
    buffer_free(&rig.warnings);
    buffer_free(&rig.output);
    options_free(&rig.options);
    json_decref(rig.status);
    memset(&rig, 0, sizeof rig);
    return 0;
}

static void read_options(const char *format, va_list args)
{
    rig_clear(NULL);
    buffer_vprintf(&rig.command, format, args);
    char *words = mem_printf("run --engine inproc --check off %s", buffer_text(&rig.command));
    char *argv[MAX_WORDS + 1] = {0};
    int argc = 0;
    char *rest = NULL;
    for (char *word = strtok_r(words, " ", &rest); word != NULL;
         word = strtok_r(NULL, " ", &rest)) {
        ASSERT(argc < MAX_WORDS);
        argv[argc++] = word;
    }
    struct error error;
    bool ok = options_parse(&rig.options, argc, argv, NULL, &error);
    free(words);
    if (!ok) {
        fail_msg("%s", error.text);
    }
}

static void on_warning(void *context, const char *text)
{
    (void)context;
    buffer_printf(&rig.warnings, "%s\n", text);
}

static void on_output(void *context, const uint8_t *bytes, size_t size)
{
    (void)context;
    buffer_append(&rig.output, bytes, size);
}

static bool accepts(const struct recxl_workload *workload)
{
    struct recxl_plan plan;
    struct error error;
    plan_init(&plan, &rig.options.config, &rig.options.properties);
    plan.warn = on_warning;
    void *state = plan_prepare(&plan, workload, &error);
    if (state == NULL) {
        buffer_printf(&rig.reasons, "%s", error.text);
        return false;
    }
    workload->destroy(state);
    return true;
}

static const char *run_to_end(const struct recxl_workload *workload)
{
    const struct inproc_spec spec = {
        .config = &rig.options.config,
        .workload = workload,
        .properties = &rig.options.properties,
        .listener.output = on_output,
    };
    struct error error;
    struct inproc *inproc = inproc_create(&spec, &error);
    assert_non_null(inproc);
    while (inproc_step(inproc)) {
    }
    rig.status = switch_status(inproc_switch(inproc));
    inproc_destroy(inproc);

    const json_t *reasons = json_object_get(rig.status, "reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        buffer_printf(&rig.reasons, "%s\n", json_string_value(json_array_get(reasons, i)));
    }
    return json_string_value(json_object_get(rig.status, "verdict"));
}

static struct outcome outcome_of(const char *verdict)
{
    return (struct outcome){
        .options = buffer_text(&rig.command),
        .verdict = verdict,
        .reasons = buffer_text(&rig.reasons),
        .warnings = buffer_text(&rig.warnings),
        .output = buffer_text(&rig.output),
        .status = rig.status,
    };
}

struct outcome run(const struct recxl_workload *workload, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    read_options(format, args);
    va_end(args);
    return outcome_of(accepts(workload) ? run_to_end(workload) : "refused");
}

struct outcome prepare(const struct recxl_workload *workload, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    read_options(format, args);
    va_end(args);
    return outcome_of(accepts(workload) ? "accepted" : "refused");
}

struct outcome with_verdict(const char *verdict, struct outcome outcome)
{
    if (strcmp(outcome.verdict, verdict) != 0) {
        fail_msg("%s: %s instead of %s\n%s", outcome.options, outcome.verdict, verdict,
                 outcome.reasons);
    }
    return outcome;
}

double number_after(const char *text, const char *label)
{
    assert_contains(text, label);
    return strtod(strstr(text, label) + strlen(label), NULL);
}

uint64_t count_of(struct outcome outcome, const char *group, const char *key)
{
    const json_t *object = group == NULL ? outcome.status : json_object_get(outcome.status, group);
    const json_t *count = json_object_get(object, key);
    assert_true(json_is_integer(count));
    return (uint64_t)json_integer_value(count);
}
