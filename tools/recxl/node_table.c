#include "tools/recxl/node_table.h"

#include <inttypes.h>
#include <string.h>

#include "libnode/config/units.h"
#include "libnode/ids.h"
#include "tools/engine/result.h"

static bool names_a_cn(const json_t *node)
{
    unsigned id = 0;
    return node_parse(result_text(node, "name"), &id) && is_cn(id);
}

void progress_format(const json_t *status, struct buffer *text)
{
    unsigned cns = 0;
    unsigned live = 0;
    RESULT_FOR_EACH (node, status, "nodes") {
        cns += names_a_cn(node);
        live += names_a_cn(node) && result_is(node, "state", "live");
    }
    buffer_printf(
        text, "%s: %s in %.1f s, %s accesses, %u of %u CNs live, epoch %" PRIu64,
        result_text(status, "phase"), human_time(result_time_ps(status, "model_time_ns")).text,
        result_real(status, "wall_time_s"), human_count(result_count(status, "accesses")).text,
        live, cns, result_count(status, "epoch"));
}

/* One node at two moments. */
struct row {
    const json_t *node;
    const json_t *earlier;
    double span_s;
};

static struct quantity rate_of(struct row row, const char *key)
{
    uint64_t now = result_count(row.node, key);
    uint64_t before = result_count(row.earlier, key);
    if (row.span_s < 1e-6 || now < before) {
        return (struct quantity){"-"};
    }
    double rate = (double)(now - before) / row.span_s;
    return human_count(rate < (double)INT64_MAX ? (uint64_t)rate : INT64_MAX);
}

static struct formatted log_fill(const json_t *node, const json_t *status)
{
    uint64_t used_bytes = result_count(node, "log_bytes");
    const char *size = result_text(json_object_get(status, "config"), "log.dram_size");
    uint64_t size_bytes = 0;
    if (!names_a_cn(node) || !parse_bytes(size, &size_bytes, &(struct error){0}) ||
        size_bytes == 0) {
        return formatted("%s%5s", human_bytes(used_bytes).text, "");
    }
    return formatted("%s %3.0f%%", human_bytes(used_bytes).text,
                     100.0 * (double)used_bytes / (double)size_bytes);
}

static void format_row(struct row row, const json_t *status, struct buffer *text)
{
    const json_t *node = row.node;

    bool viral = json_is_true(json_object_get(node, "viral_status"));
    buffer_printf(text, "%-5s %-8s %-12s %3" PRIu64 " %8" PRIu64 " %11s %10s %10s %14s",
                  result_text(node, "name"), result_text(node, "state"), viral ? "set" : "-",
                  result_count(node, "generation"), result_count(node, "pid"),
                  rate_of(row, "accesses").text, rate_of(row, "commits").text,
                  rate_of(row, "messages").text, log_fill(node, status).text);
}

static bool spans_hosts(const json_t *status)
{
    const char *seen = "";
    RESULT_FOR_EACH (node, status, "nodes") {
        const char *host = result_text(node, "host");
        if (*host != '\0' && *seen != '\0' && strcmp(host, seen) != 0) {
            return true;
        }
        seen = *host != '\0' ? host : seen;
    }
    return false;
}

void node_table_format(const json_t *status, const json_t *earlier, size_t max_rows,
                       struct buffer *text)
{
    const json_t *nodes = json_object_get(status, "nodes");
    size_t count = json_array_size(nodes);
    bool shows_hosts = spans_hosts(status);
    size_t shown = count <= max_rows ? count : max_u64(max_rows, 1) - 1;
    buffer_printf(text, "%-5s %-8s %-12s %3s %8s %11s %10s %10s %9s%s\n", "node", "state",
                  "Viral_Status", "gen", "pid", "accesses/s", "commits/s", "messages/s", "log",
                  shows_hosts ? "       host" : "");
    for (size_t i = 0; i < shown; i++) {
        struct row row = {
            .node = json_array_get(nodes, i),
            .earlier = json_array_get(json_object_get(earlier, "nodes"), i),
            .span_s = result_real(status, "wall_time_s") - result_real(earlier, "wall_time_s"),
        };
        format_row(row, status, text);
        if (shows_hosts) {
            buffer_printf(text, "  %s", host_name_of(result_text(row.node, "host")).text);
        }
        buffer_printf(text, "\n");
    }
    if (shown < count) {
        buffer_printf(text, "and %zu more; without --watch, all are shown\n", count - shown);
    }
}

void events_format(const json_t *status, uint64_t count, struct buffer *text)
{
    const json_t *events = json_object_get(status, "events");
    size_t size = json_array_size(events);
    if (count > size) {
        buffer_printf(text, "%12s  (%" PRIu64 " earlier events are in the switch's log)\n", "",
                      count - size);
    }
    for (size_t i = size - min_u64(count, size); i < size; i++) {
        const json_t *event = json_array_get(events, i);
        buffer_printf(text, "%12s  %s\n", human_time(result_time_ps(event, "time_ns")).text,
                      result_text(event, "text"));
    }
}
