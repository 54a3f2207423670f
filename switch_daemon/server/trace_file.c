#include "switch_daemon/server/trace_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "libnode/model_time.h"
#include "libtransport/folder.h"

/* A node is a process of the trace, and these are its threads. */
enum track {
    TRACK_COHERENCE,
    TRACK_LOG,
    TRACK_RECOVERY,
    TRACK_FIRST_CORE,
    TRACKS = 100,
};

enum {
    FLUSH_BYTES = 1 << 16
};

static void flush(struct trace_file *trace)
{
    if (trace->write_errno == 0 &&
        !write_fully(trace->fd, trace->pending.bytes, trace->pending.size)) {
        trace->write_errno = errno;
    }
    trace->pending.size = 0;
}

/* Perfetto takes ids for Linux's: 0 is the idle task, and no two processes share a thread's. */
static void begin_event(struct trace_file *trace, unsigned id, unsigned track)
{
    unsigned pid = (id + 1) * TRACKS;
    buffer_printf(&trace->pending, "{\"pid\":%u,\"tid\":%u,", pid, pid + 1 + track);
}

static void name(struct trace_file *trace, unsigned id, unsigned track, const char *kind,
                 const char *text)
{
    begin_event(trace, id, track);
    buffer_printf(&trace->pending,
                  "\"ph\":\"M\",\"name\":\"%s_name\",\"args\":{\"name\":\"%s\"}},\n", kind, text);
}

static void name_node(struct trace_file *trace, unsigned id)
{
    name(trace, id, TRACK_RECOVERY, "process", node_name(id).text);
    name(trace, id, TRACK_RECOVERY, "thread", "recovery");
    if (id != SWITCH_ID) {
        name(trace, id, TRACK_COHERENCE, "thread", is_cn(id) ? "caches" : "directory");
        name(trace, id, TRACK_LOG, "thread", is_cn(id) ? "Logging Unit" : "saved logs");
    }
    for (unsigned core = 0; is_cn(id) && core < trace->config->cluster.cores; core++) {
        name(trace, id, TRACK_FIRST_CORE + core, "thread", formatted("core %u", core).text);
    }
}

bool trace_file_open(struct trace_file *trace, const struct config *config, const char *dir,
                     struct error *error)
{
    if (!config->trace.enabled) {
        return true;
    }
    trace->fd = folder_open(dir, TRACE_FILE, O_WRONLY | O_CREAT | O_TRUNC, error);
    if (trace->fd < 0) {
        return false;
    }
    trace->config = config;
    buffer_printf(&trace->pending,
                  "[\n{\"ph\":\"M\",\"name\":\"recxl\",\"pid\":0,\"args\":{\"format\":%d}},\n",
                  TRACE_FORMAT);
    for (unsigned i = 0; i < config->cluster.cns + config->cluster.mns; i++) {
        name_node(trace, i < config->cluster.cns ? i : FIRST_MN + i - config->cluster.cns);
    }
    name_node(trace, SWITCH_ID);
    return true;
}

static unsigned track_of(const struct msg *msg, bool at_sender)
{
    bool at_core = msg->opcode == MSG_REPL_ACK ? !at_sender : at_sender;
    if (msg->opcode < MSG_REPL) {
        return TRACK_COHERENCE;
    }
    if (msg->opcode <= MSG_VAL && at_core) {
        return TRACK_FIRST_CORE + msg->core % MAX_CORES;
    }
    return msg->opcode < MSG_MSI ? TRACK_LOG : TRACK_RECOVERY;
}

/* One end of a message: a slice of no length, with an arrow to or from the other end. */
static void add_end(struct trace_file *trace, const struct msg *msg, uint64_t time_ps, bool sends)
{
    begin_event(trace, sends ? msg->src : msg->dst, track_of(msg, sends));
    buffer_printf(&trace->pending,
                  "\"ph\":\"X\",\"cat\":\"%s\",\"name\":\"%s\",\"ts\":%" PRIu64 ".%06" PRIu64
                  ",\"dur\":0,\"bind_id\":\"0x%" PRIx64 "\",\"flow_%s\":true",
                  sends ? "send" : "receive", msg_name(msg->opcode), time_ps / PS_PER_US,
                  time_ps % PS_PER_US, trace->kept, sends ? "out" : "in");
}

static void add_line_fields(struct buffer *text, const struct msg *msg)
{
    bool is_replication = msg->opcode >= MSG_REPL && msg->opcode <= MSG_VAL;
    bool is_for_a_line = msg->opcode <= MSG_VAL || msg->opcode == MSG_FETCH_LATEST_VERS_RESP;
    if (is_for_a_line) {
        buffer_printf(text, ",\"line\":\"0x%" PRIx64 "\"", line_address(msg->line));
    }
    if (is_replication) {
        buffer_printf(text, ",\"core\":%u,\"seq\":%" PRIu32, msg->core, msg->seq);
    }
    if (is_for_a_line && msg->version != 0) {
        buffer_printf(text, ",\"version\":%" PRIu64, min_u64(msg->version, INT64_MAX));
    }
    buffer_printf(text, "%s%s", msg->exclusive ? ",\"exclusive\":true" : "",
                  msg->keep ? ",\"keep\":true" : "");
}

void trace_file_add(struct trace_file *trace, const struct msg *msg, uint64_t sent_ps)
{
    if (msg->time_ps < trace->config->trace.start_ps) {
        return;
    }
    if (trace->kept == trace->config->trace.limit) {
        trace->dropped++;
        return;
    }
    trace->kept++;
    add_end(trace, msg, sent_ps, true);
    buffer_printf(&trace->pending, "},\n");
    add_end(trace, msg, msg->time_ps, false);
    buffer_printf(&trace->pending,
                  ",\"args\":{\"from\":\"%s\",\"to\":\"%s\",\"sent_ps\":%" PRIu64
                  ",\"arrived_ps\":%" PRIu64 ",\"bytes\":%u",
                  node_name(msg->src).text, node_name(msg->dst).text, sent_ps, msg->time_ps,
                  msg_model_bytes(msg));
    add_line_fields(&trace->pending, msg);
    buffer_printf(&trace->pending, "}},\n");
    if (trace->pending.size >= FLUSH_BYTES) {
        flush(trace);
    }
}

static double microseconds(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key)) / 1000;
}

/* Takes over `fields`. */
static void add_to_switch(struct trace_file *trace, unsigned track, json_t *fields)
{
    char *text = json_dumps(fields, JSON_COMPACT | JSON_EMBED | JSON_REAL_PRECISION(15));
    begin_event(trace, SWITCH_ID, track);
    buffer_printf(&trace->pending, "%s},\n", text);
    free(text);
    json_decref(fields);
}

static void add_recovery(struct trace_file *trace, const json_t *recovery)
{
    size_t i;
    const json_t *step;
    json_array_foreach (json_object_get(recovery, "steps"), i, step) {
        double start = microseconds(step, "start_ns");
        add_to_switch(trace, TRACK_FIRST_CORE,
                      json_pack("{ss ss sO sf sf s{sO}}", "ph", "X", "cat", "step", "name",
                                json_object_get(step, "name"), "ts", start, "dur",
                                microseconds(step, "end_ns") - start, "args", "failed",
                                json_object_get(recovery, "failed")));
    }
}

static void add_events_and_recoveries(struct trace_file *trace, const json_t *result)
{
    size_t i;
    const json_t *item;
    name(trace, SWITCH_ID, TRACK_LOG, "thread", "events");
    name(trace, SWITCH_ID, TRACK_FIRST_CORE, "thread", "steps");
    json_array_foreach (json_object_get(result, "events"), i, item) {
        add_to_switch(trace, TRACK_LOG,
                      json_pack("{ss ss sO sf}", "ph", "i", "cat", "event", "name",
                                json_object_get(item, "text"), "ts",
                                microseconds(item, "time_ns")));
    }
    json_array_foreach (json_object_get(result, "recoveries"), i, item) {
        add_recovery(trace, item);
    }
}

static void warn(const struct trace_file *trace, json_t *warnings)
{
    if (trace->write_errno != 0) {
        json_array_append_new(warnings, json_sprintf("cannot write " TRACE_FILE ": %s",
                                                     strerror(trace->write_errno)));
    } else if (trace->dropped > 0) {
        json_array_append_new(warnings, json_sprintf("the trace lacks the last %" PRIu64
                                                     " messages; raise trace.limit or trace.start",
                                                     trace->dropped));
    }
}

void trace_file_close(struct trace_file *trace, json_t *result)
{
    if (trace->config == NULL) {
        return;
    }
    add_events_and_recoveries(trace, result);
    buffer_printf(&trace->pending,
                  "{\"ph\":\"M\",\"name\":\"recxl_end\",\"pid\":0,\"args\":{\"start_ps\":%" PRIu64
                  ",\"dropped\":%" PRIu64 "}}\n]\n",
                  trace->config->trace.start_ps, trace->dropped);
    flush(trace);
    close(trace->fd);
    warn(trace, json_object_get(result, "warnings"));
    buffer_free(&trace->pending);
    *trace = (struct trace_file){0};
}
