#include "tools/recxl/trace/reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "libnode/model_time.h"
#include "switch_daemon/server/trace_file.h"
#include "tools/engine/result.h"

enum {
    MAX_EVENT_BYTES = 8192
};

struct reader {
    struct trace_visitor visitor;
    struct trace_extent *extent;
    uint64_t format;
};

static bool take_message(const struct reader *reader, const json_t *event, const json_t *args)
{
    struct traced message = {
        .address = strtoull(result_text(args, "line"), NULL, 16),
        .sent_ps = result_count(args, "sent_ps"),
        .arrived_ps = result_count(args, "arrived_ps"),
        .version = result_count(args, "version"),
        .core = (unsigned)result_count(args, "core"),
        .exclusive = json_is_true(json_object_get(args, "exclusive")),
        .keep = json_is_true(json_object_get(args, "keep")),
    };
    bool ok = msg_parse(result_text(event, "name"), &message.type) &&
              node_parse(result_text(args, "from"), &message.from) &&
              node_parse(result_text(args, "to"), &message.to) &&
              message.address < MAX_HEAP_BYTES &&
              msg_route_is_legal(&(struct msg){.type = (uint8_t)message.type,
                                               .src = (uint8_t)message.from,
                                               .dst = (uint8_t)message.to});
    if (ok) {
        reader->visitor.message(reader->visitor.context, &message);
    }
    return ok;
}

static void take_deaths(const struct reader *reader, const json_t *event, const json_t *args)
{
    uint64_t failed = 0;
    RESULT_FOR_EACH (name, args, "failed") {
        unsigned id;
        if (json_is_string(name) && node_parse(json_string_value(name), &id) && is_cn(id)) {
            failed |= bit(id);
        }
    }
    double time_us = result_real(event, "ts");
    if (reader->visitor.deaths != NULL && time_us >= 0 && time_us < (double)(NEVER / PS_PER_US)) {
        reader->visitor.deaths(reader->visitor.context, (uint64_t)(time_us * PS_PER_US + 0.5),
                               failed);
    }
}

static bool take_event(struct reader *reader, const json_t *event)
{
    const json_t *args = json_object_get(event, "args");
    if (result_is(event, "name", "recxl")) {
        reader->format = result_count(args, "format");
    } else if (result_is(event, "name", "recxl_end")) {
        *reader->extent = (struct trace_extent){true, result_count(args, "start_ps"),
                                                result_count(args, "dropped")};
    } else if (result_is(event, "cat", "step") && result_is(event, "name", "notify")) {
        take_deaths(reader, event, args);
    } else if (json_object_get(args, "line") != NULL) {
        return take_message(reader, event, args);
    }
    return event != NULL && reader->format == TRACE_FORMAT;
}

/* A last line without its end is what a killed switch leaves, and is ignored. */
static bool take_line(struct reader *reader, const char *line, FILE *file)
{
    if (strchr(line, '\n') == NULL) {
        return feof(file);
    }
    if (strcmp(line, "[\n") == 0 || strcmp(line, "]\n") == 0 ||
        strstr(line, "\"flow_out\"") != NULL) {
        return true;
    }
    json_t *event = json_loads(line, JSON_DISABLE_EOF_CHECK, NULL);
    bool ok = take_event(reader, event);
    json_decref(event);
    return ok;
}

static bool read_lines(struct reader *reader, FILE *file, const char *path, struct error *error)
{
    char line[MAX_EVENT_BYTES];
    for (size_t number = 1; fgets(line, sizeof line, file) != NULL; number++) {
        if (!take_line(reader, line, file)) {
            return error_set(error, "%s:%zu: this is not an event of a ReCXL trace in format %d",
                             path, number, TRACE_FORMAT);
        }
    }
    return reader->format == TRACE_FORMAT || error_set(error, "%s holds no trace", path);
}

bool trace_read(const char *dir, struct trace_visitor visitor, struct trace_extent *extent,
                struct error *error)
{
    struct formatted path = formatted("%s/" TRACE_FILE, dir);
    FILE *file = fopen(path.text, "re");
    *extent = (struct trace_extent){0};
    if (file == NULL) {
        return error_set(error, "cannot read %s: %s; `recxl run --trace` writes it", path.text,
                         strerror(errno));
    }
    bool ok = read_lines(&(struct reader){visitor, extent, 0}, file, path.text, error);
    fclose(file);
    return ok;
}
