#include "tools/recxl/summary.h"

#include <inttypes.h>

#include "libnode/config/units.h"
#include "libtransport/folder.h"
#include "tools/engine/result.h"
#include "tools/engine/verdict.h"

enum {
    MAX_LINES_SHOWN = 24, /* of reasons, and of warnings */
};

void summary_row(FILE *to, const char *label, const char *format, ...)
{
    struct buffer text = {0};
    va_list args;
    va_start(args, format);
    buffer_vprintf(&text, format, args);
    va_end(args);
    fprintf(to, "%-12s%s\n", label, buffer_text(&text));
    buffer_free(&text);
}

static struct quantity count_of(const json_t *object, const char *key)
{
    return human_count(result_count(object, key));
}

static void print_lines(FILE *to, const char *label, const json_t *lines)
{
    size_t count = json_array_size(lines);
    for (size_t i = 0; i < min_u64(count, MAX_LINES_SHOWN); i++) {
        const char *line = json_string_value(json_array_get(lines, i));
        summary_row(to, label, "%s", line == NULL ? "" : line);
    }
    if (count > MAX_LINES_SHOWN) {
        summary_row(to, label, "and %zu more lines in " RESULT_FILE, count - MAX_LINES_SHOWN);
    }
}

static const char *explain_unchecked(const json_t *result)
{
    if (json_object_get(result, "check") != NULL) {
        return "the check found nothing, but is not complete";
    }
    return result_is(json_object_get(result, "config"), "check.enabled", "off")
               ? "the checker was off"
               : "the checker has not run yet; `recxl check` runs it";
}

static void print_headline(FILE *to, const json_t *result)
{
    enum verdict verdict = verdict_of(result);
    const char *name = verdict_name(verdict);
    uint64_t lost = result_count(result, "lost_stores");
    uint64_t unvouched = result_count(result, "unvouched_lines");
    if (verdict == VERDICT_CONSISTENT) {
        summary_row(to, "verdict", "%s: no committed store was lost", name);
    } else if (verdict == VERDICT_UNCHECKED) {
        summary_row(to, "verdict", "%s: %s", name, explain_unchecked(result));
    } else if (verdict == VERDICT_DATA_LOSS) {
        summary_row(to, "verdict", "%s: %s committed store%s lost", name, human_count(lost).text,
                    plural(lost));
    } else if (verdict == VERDICT_UNRECOVERABLE) {
        summary_row(to, "verdict", "%s: recovery cannot vouch for %s line%s", name,
                    human_count(unvouched).text, plural(unvouched));
    } else {
        summary_row(to, "verdict", "%s", name);
    }
}

void summary_print_verdict(FILE *to, const json_t *result)
{
    print_headline(to, result);
    print_lines(to, "", json_object_get(result, "reasons"));
    const json_t *check = json_object_get(result, "check");
    if (check == NULL) {
        return;
    }
    struct buffer text = {0};
    buffer_printf(&text, "%s commits", count_of(check, "commits").text);
    if (result_count(check, "loads") > 0) {
        buffer_printf(&text, " and %s loads", count_of(check, "loads").text);
    }
    buffer_printf(&text, " on %s line%s", count_of(check, "lines").text,
                  plural(result_count(check, "lines")));
    uint64_t violations = result_count(check, "violations");
    if (violations > 0) {
        buffer_printf(&text, ", with %s violation%s", human_count(violations).text,
                      plural(violations));
    }
    if (result_count(check, "flushes") > 0) {
        buffer_printf(&text, "; %s flushes, and %s flushed and fenced store was lost",
                      count_of(check, "flushes").text,
                      result_count(check, "flushed_lines_lost") == 0 ? "no" : "a");
    }
    if (verdict_of(result) == VERDICT_STUCK && result_is(check, "verdict", "consistent")) {
        buffer_printf(&text, "; memory is consistent, and no committed store was lost");
    }
    summary_row(to, "checked", "%s", buffer_text(&text));
    buffer_free(&text);
}

/* Shares that round to nothing are left out. A run that failed has no last count of its cores. */
static void print_split(FILE *to, const char *label, const json_t *result, const json_t *counters)
{
    static const char *const TIMES[][2] = {
        {"running_ns", "running"},
        {"load_ns", "load"},
        {"store_buffer_ns", "full store buffer"},
        {"fence_coherence_ns", "fence (coherence)"},
        {"fence_replication_ns", "fence (replication)"},
        {"lock_ns", "lock"},
        {"barrier_ns", "barrier"},
        {"idle_ns", "idle"},
        {"dead_ns", "dead"},
    };
    double whole_ns = 0;
    for (size_t i = 0; i < COUNT_OF(TIMES); i++) {
        whole_ns += result_real(counters, TIMES[i][0]);
    }
    if (whole_ns <= 0 || verdict_of(result) == VERDICT_FAILED) {
        return;
    }
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(TIMES); i++) {
        double percent = 100 * result_real(counters, TIMES[i][0]) / whole_ns;
        if (percent > 0.5) {
            buffer_printf(&text, "%s%.0f%% %s", text.size > 0 ? ", " : "", percent, TIMES[i][1]);
        }
    }
    summary_row(to, label, "%s", buffer_text(&text));
    buffer_free(&text);
}

static void print_work(FILE *to, const json_t *result)
{
    uint64_t messages = 0;
    json_t *by_type = json_object_get(result, "messages");
    for (void *at = json_object_iter(by_type); at != NULL;
         at = json_object_iter_next(by_type, at)) {
        messages += result_count(by_type, json_object_iter_key(at));
    }
    summary_row(to, "time", "%s of model time, in %.2f s",
                human_time(result_time_ps(result, "model_time_ns")).text,
                result_real(result, "wall_time_s"));
    summary_row(to, "work", "%s accesses, %s messages", count_of(result, "accesses").text,
                human_count(messages).text);
    print_split(to, "cores", result, json_object_get(result, "counters"));
}

static void print_recoveries(FILE *to, const json_t *result)
{
    const json_t *recoveries = json_object_get(result, "recoveries");
    uint64_t failed = 0;
    uint64_t rejoined = 0;
    uint64_t restored = 0;
    RESULT_FOR_EACH (recovery, result, "recoveries") {
        failed += json_array_size(json_object_get(recovery, "failed"));
        rejoined += json_array_size(json_object_get(recovery, "rejoined"));
        restored += result_count(recovery, "restored_lines");
    }
    if (json_array_size(recoveries) > 0) {
        summary_row(to, "recoveries",
                    "%zu, for %" PRIu64 " death%s and %" PRIu64
                    " rejoin%s; %s line%s restored from the logs",
                    json_array_size(recoveries), failed, plural(failed), rejoined, plural(rejoined),
                    human_count(restored).text, plural(restored));
    }
}

static void print_replicas(FILE *to, const json_t *result)
{
    uint64_t configured = result_count(json_object_get(result, "config"), "cluster.replicas");
    uint64_t replicas = result_count(result, "replicas"); /* 0 if the protocol has none */
    if (replicas > 0 && replicas < configured) {
        summary_row(to, "replicas",
                    "%" PRIu64 ", fewer than the %" PRIu64 " configured: too few CNs are left",
                    replicas, configured);
    }
}

static void print_round_trip(FILE *to, const json_t *result)
{
    if (!result_is(json_object_get(result, "config"), "clock.mode", "wall")) {
        return;
    }
    const json_t *trip = json_object_get(result, "round_trip");
    struct quantity configured = human_time(result_time_ps(trip, "configured_ns"));
    uint64_t measured_ps = result_time_ps(trip, "measured_ns");
    if (measured_ps == 0) {
        summary_row(to, "round trip", "%s configured; no miss to measure it by", configured.text);
        return;
    }
    summary_row(to, "round trip", "%s measured, %s configured: %s", human_time(measured_ps).text,
                configured.text,
                json_is_true(json_object_get(trip, "kept_up"))
                    ? "the host kept up"
                    : "the host did not keep up; raise clock.dilation");
}

static void print_program(FILE *to, const json_t *result)
{
    const json_t *program = json_object_get(result, "program");
    if (result_count(program, "exit_status") != 0) {
        summary_row(to, "program", "exit status %s", count_of(program, "exit_status").text);
    }
}

/* It stands apart, since every other row is about the whole run. */
static void print_region(FILE *to, const json_t *result)
{
    const json_t *program = json_object_get(result, "program");
    if (json_is_number(json_object_get(program, "roi_time_ns"))) {
        fputc('\n', to);
        summary_row(to, "region", "%s of model time",
                    human_time(result_time_ps(program, "roi_time_ns")).text);
        print_split(to, "its cores", result, json_object_get(program, "roi_counters"));
    }
}

void summary_print(FILE *to, const json_t *result, const char *dir)
{
    summary_print_verdict(to, result);
    print_lines(to, "warning", json_object_get(result, "warnings"));
    print_work(to, result);
    print_program(to, result);
    print_recoveries(to, result);
    print_replicas(to, result);
    print_round_trip(to, result);
    if (*result_text(result, "digest") != '\0') {
        summary_row(to, "digest", "%s", result_text(result, "digest"));
    }
    if (dir != NULL) {
        summary_row(to, "result", "%s/" RESULT_FILE, dir);
    }
    print_region(to, result);
}
