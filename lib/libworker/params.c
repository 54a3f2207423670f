#include "libworker/params.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "libnode/config/properties.h"
#include "libnode/config/suggest.h"
#include "libnode/config/units.h"

static const struct property *find(const struct recxl_plan *plan, const char *key)
{
    return plan->properties == NULL ? NULL : properties_find(plan->properties, key);
}

/* The length of a value without its trailing spaces, which a Java properties file keeps. */
static size_t trimmed_length(const char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        length--;
    }
    return length;
}

static void describe(struct buffer *text, const struct recxl_plan *plan, const char *key,
                     const char *format, va_list args)
{
    enum {
        SHOWN_BYTES = 100
    };
    const struct property *property = find(plan, key);
    if (property == NULL) {
        buffer_printf(text, "%s (not set): ", key);
    } else {
        int shown = (int)min_u64(trimmed_length(property->value), SHOWN_BYTES);
        buffer_printf(text, "%s=%.*s (%s): ", key, shown, property->value, property->origin);
    }
    buffer_vprintf(text, format, args);
}

bool recxl_params_ok(const struct recxl_params *params)
{
    return params->plan->error[0] == '\0';
}

void recxl_param_fail(struct recxl_params *params, const char *key, const char *format, ...)
{
    if (!recxl_params_ok(params)) {
        return;
    }
    struct buffer text = {0};
    va_list args;
    va_start(args, format);
    describe(&text, params->plan, key, format, args);
    va_end(args);
    snprintf(params->plan->error, sizeof params->plan->error, "%s", buffer_text(&text));
    buffer_free(&text);
}

void recxl_param_warn(struct recxl_params *params, const char *key, const char *format, ...)
{
    if (params->plan->warn == NULL) {
        return;
    }
    struct buffer text = {0};
    va_list args;
    va_start(args, format);
    describe(&text, params->plan, key, format, args);
    va_end(args);
    params->plan->warn(params->plan->warn_context, buffer_text(&text));
    buffer_free(&text);
}

bool recxl_param_known(const struct recxl_params *params, const char *key)
{
    for (size_t i = 0; i < params->asked_count; i++) {
        if (strcmp(params->asked[i], key) == 0) {
            return true;
        }
    }
    return false;
}

struct recxl_param_text recxl_param_text(struct recxl_params *params, const char *key)
{
    if (!recxl_param_known(params, key)) {
        ASSERT(params->asked_count < COUNT_OF(params->asked));
        params->asked[params->asked_count++] = key;
    }
    struct recxl_param_text value = {0};
    const struct property *property = find(params->plan, key);
    if (property == NULL) {
        return value;
    }
    const char *start = property->value + strspn(property->value, " \t");
    size_t length = trimmed_length(start);
    if (length >= sizeof value.text) {
        recxl_param_fail(params, key, "the value is too long");
        return value;
    }
    memcpy(value.text, start, length);
    value.given = true;
    return value;
}

static bool parsed(struct recxl_params *params, const char *key, bool ok, const struct error *error)
{
    if (!ok) {
        recxl_param_fail(params, key, "%s", error->text);
    }
    return ok;
}

uint64_t recxl_param_count(struct recxl_params *params, const char *key, uint64_t fallback,
                           uint64_t least, uint64_t most)
{
    struct recxl_param_text value = recxl_param_text(params, key);
    struct error error;
    uint64_t count = 0;
    if (!value.given || !parsed(params, key, parse_count(value.text, &count, &error), &error)) {
        return fallback;
    }
    if (count < least || count > most) {
        recxl_param_fail(params, key, "must be at %s %" PRIu64, count < least ? "least" : "most",
                         count < least ? least : most);
        return fallback;
    }
    return count;
}

uint64_t recxl_param_bytes(struct recxl_params *params, const char *key, uint64_t fallback,
                           uint64_t least)
{
    struct recxl_param_text value = recxl_param_text(params, key);
    struct error error;
    uint64_t bytes = 0;
    if (!value.given || !parsed(params, key, parse_bytes(value.text, &bytes, &error), &error)) {
        return fallback;
    }
    if (bytes < least) {
        recxl_param_fail(params, key, "must be at least %s", format_bytes(least).text);
        return fallback;
    }
    return bytes;
}

double recxl_param_real(struct recxl_params *params, const char *key, double fallback, double least,
                        double most)
{
    struct recxl_param_text value = recxl_param_text(params, key);
    struct error error;
    double real = 0;
    if (!value.given || !parsed(params, key, parse_real(value.text, &real, &error), &error)) {
        return fallback;
    }
    if (real >= least && real <= most) {
        return real;
    }
    recxl_param_fail(params, key, "must be from %g to %g", least, most);
    return fallback;
}

bool recxl_param_switch(struct recxl_params *params, const char *key, bool fallback)
{
    struct recxl_param_text value = recxl_param_text(params, key);
    struct error error;
    bool on = false;
    if (!value.given || !parsed(params, key, parse_switch(value.text, &on, &error), &error)) {
        return fallback;
    }
    return on;
}

unsigned recxl_param_choice(struct recxl_params *params, const char *key, unsigned fallback,
                            const char *const *names)
{
    struct recxl_param_text value = recxl_param_text(params, key);
    if (!value.given) {
        return fallback;
    }
    for (unsigned i = 0; names[i] != NULL; i++) {
        if (strcasecmp(names[i], value.text) == 0) {
            return i;
        }
    }
    struct buffer list = {0};
    for (unsigned i = 0; names[i] != NULL; i++) {
        const char *separator = names[i + 1] == NULL ? " or " : ", ";
        buffer_printf(&list, "%s%s", i == 0 ? "" : separator, names[i]);
    }
    recxl_param_fail(params, key, "must be %s", buffer_text(&list));
    buffer_free(&list);
    return fallback;
}

void recxl_param_workers(struct recxl_params *params, const char *key)
{
    struct recxl_plan *plan = params->plan;
    unsigned cores = plan->cns * plan->cores;
    uint64_t wanted = recxl_param_count(params, key, plan->workers, 1, UINT64_MAX);
    if (wanted > cores) {
        recxl_param_warn(params, key,
                         "running %u workers, one on each core; raise --cns or --cores for more",
                         cores);
    }
    plan->workers = (unsigned)min_u64(wanted, cores);
}

static bool is_listed(const char *const *patterns, const char *key)
{
    for (; patterns != NULL && *patterns != NULL; patterns++) {
        size_t length = strcspn(*patterns, "*");
        bool is_prefix = (*patterns)[length] == '*';
        if (strncmp(*patterns, key, length) == 0 && (is_prefix || key[length] == '\0')) {
            return true;
        }
    }
    return false;
}

static void warn_unknown(struct recxl_params *params, const char *workload, const char *key)
{
    struct suggestion meant = {.typed = key};
    for (size_t i = 0; i < params->asked_count; i++) {
        suggestion_offer(&meant, params->asked[i]);
    }
    if (meant.best == NULL) {
        recxl_param_warn(params, key, "unknown to %s and ignored", workload);
    } else {
        recxl_param_warn(params, key, "unknown to %s and ignored; did you mean %s?", workload,
                         meant.best);
    }
}

void recxl_params_warn_unknown(struct recxl_params *params, const char *workload,
                               const char *const *quiet)
{
    const struct properties *properties = params->plan->properties;
    for (size_t i = 0; properties != NULL && i < properties->count; i++) {
        const char *key = properties->items[i].key;
        if (!recxl_param_known(params, key) && !is_listed(quiet, key)) {
            warn_unknown(params, workload, key);
        }
    }
}

uint64_t recxl_plan_ops(const struct recxl_plan *plan, uint64_t fallback)
{
    if (plan->ops != 0) {
        return plan->ops;
    }
    return plan->until_stopped ? UINT64_MAX : fallback;
}

unsigned recxl_plan_threads(const struct recxl_plan *plan)
{
    return plan->workers * (plan->workers_on_rejoin ? plan->restarts + 1 : 1);
}
