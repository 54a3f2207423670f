/* The run as JSON. docs/result-format.md describes each key. */
#include <stdlib.h>

#include "libnode/config/program.h"
#include "libnode/journal.h"
#include "switch_daemon/state.h"
#include "switch_daemon/stats/counters.h"

/* How much slower than configured the round trip may be, for the host to count as keeping up. */
#define KEPT_UP_FACTOR 1.25

static json_t *config_to_json(const struct config *config)
{
    json_t *object = json_object();
    struct buffer value = {0};
    for (size_t i = 0; i < config_key_count(); i++) {
        value.size = 0;
        config_key_value(config, i, &value);
        const char *text = buffer_text(&value);
        json_t *number = config_key_is_number(i) ? json_loads(text, JSON_DECODE_ANY, NULL) : NULL;
        set(object, config_key_name(i), number != NULL ? number : json_string(text));
    }
    buffer_free(&value);
    return object;
}

static json_t *names_to_json(uint64_t cns)
{
    json_t *names = json_array();
    FOR_EACH_BIT (cn, cns) {
        json_array_append_new(names, json_string(node_name(cn).text));
    }
    return names;
}

static json_t *recovery_to_json(const struct recovery_record *record)
{
    bool finished = record->finished_ps != NEVER;
    json_t *object = json_object();
    set(object, "failed", names_to_json(record->failed));
    set(object, "rejoined", names_to_json(record->rejoined));
    set(object, "manager", json_string(node_name(record->manager).text));
    set(object, "epoch", json_count(record->epoch));
    set(object, "restarts", json_count(record->restarts));
    set(object, "detected_ns", json_real(to_ns(record->detected_ps)));
    set(object, "finished_ns", finished ? json_real(to_ns(record->finished_ps)) : json_null());
    set(object, "wall_time_s", finished ? json_real(record->wall_s) : json_null());
    set(object, "owned_lines", json_count(finished ? record->owned_lines : 0));
    set(object, "shared_lines", json_count(finished ? record->shared_lines : 0));
    set(object, "restored_lines", json_count(finished ? record->restored_lines : 0));
    set(object, "replicas", json_count(record->replicas));
    history_add_to_recovery(object, &record->history);
    return object;
}

static const char *state_name(const struct member *member)
{
    if (member->candidate) {
        return "waiting";
    }
    if (member->lost) {
        return "dead";
    }
    if (member->expected) {
        return "expected";
    }
    return member->live ? "live" : "dead";
}

static json_t *node_to_json(const struct sw *sw, const struct member *member)
{
    bool between_generations = member->expected || member->candidate;
    json_t *object = json_object();
    set(object, "name", json_string(name_of(member).text));
    set(object, "state", json_string(state_name(member)));
    set(object, "viral_status",
        json_boolean(is_cn(member->id) && has_bit(sw->membership.viral_status, member->id)));
    set(object, "generation", json_count(member->generations - !between_generations));
    set(object, "pid", json_integer(member->pid));
    set(object, "host", json_string(member->host.text));
    set(object, "accesses", json_count(member->counters[COUNTER_ACCESSES]));
    set(object, "commits", json_count(member->counters[COUNTER_COMMITS]));
    set(object, "messages", json_count(member->messages));
    set(object, "log_bytes", json_count(member->live ? member->counters[COUNTER_LOG_BYTES] : 0));
    return object;
}

static void add_journal(json_t *journals, struct past_generation generation)
{
    json_array_append_new(journals,
                          json_pack("{ss ss so}", "file",
                                    journal_name(generation.id, generation.generation).text, "node",
                                    node_name(generation.id).text, "records",
                                    json_count(generation.journal_records)));
}

static json_t *journals_to_json(const struct sw *sw)
{
    json_t *journals = json_array();
    if (!sw->config->check.enabled) {
        return journals;
    }
    for (size_t i = 0; i < sw->stats.past_count; i++) {
        add_journal(journals, sw->stats.past[i]);
    }
    FOR_EACH_MEMBER (member, sw) {
        if (member->generations > 0) {
            add_journal(journals,
                        (struct past_generation){member->id, member->generations - 1,
                                                 member->counters[COUNTER_JOURNAL_RECORDS]});
        }
    }
    return journals;
}

/* Jitter is uniform in each direction, so on average it adds its whole width to a round trip. */
static json_t *round_trip_to_json(const struct sw *sw, const struct totals *totals)
{
    uint64_t count = totals->counters[COUNTER_ROUND_TRIPS];
    double configured_ns = to_ns(sw->config->fabric.rtt_ps + sw->config->fabric.jitter_ps) +
                           sw->config->fabric.late_share * to_ns(sw->config->fabric.late_delay_ps);
    double measured_ns = count > 0 ? to_ns(totals->counters[COUNTER_ROUND_TRIP_PS] / count) : 0;
    return json_pack("{sf so sb}", "configured_ns", configured_ns, "measured_ns",
                     count > 0 ? json_real(measured_ns) : json_null(), "kept_up",
                     !sw->wall || measured_ns <= KEPT_UP_FACTOR * configured_ns);
}

static json_t *digest_to_json(const struct sw *sw, const struct totals *totals)
{
    if (!sw->run.sealed) {
        return json_null();
    }
    uint64_t digest = mix64(mix64(sw->run.memory_digest) + totals->model_ps);
    for (enum msg_type type = 0; type < MSG_TYPES; type++) {
        digest = mix64(digest + totals->messages[type]);
    }
    return json_sprintf("%016" PRIx64, digest);
}

static void add_totals(json_t *status, const struct sw *sw)
{
    struct totals totals = stats_timed(sw);
    json_t *messages = json_object();
    uint64_t message_bytes = 0;
    for (enum msg_type type = 0; type < MSG_TYPES; type++) {
        set(messages, msg_name(type), json_count(totals.messages[type]));
        message_bytes += totals.message_bytes[type];
    }
    set(status, "digest", digest_to_json(sw, &totals));
    set(status, "model_time_ns", json_real(to_ns(totals.model_ps)));
    set(status, "wall_time_s", json_real(totals.wall_s));
    set(status, "accesses", json_count(totals.counters[COUNTER_ACCESSES]));
    set(status, "windows", json_count(totals.windows));
    set(status, "messages", messages);
    set(status, "message_bytes", json_count(message_bytes));
    set(status, "traffic_bytes", history_traffic_to_json(totals.message_bytes));
    set(status, "log_fill", history_fill_to_json(&sw->stats.log_fill));
    counters_add_whole(status, sw, &totals);
    set(status, "round_trip", round_trip_to_json(sw, &totals));
}

static void add_verdict(json_t *status, const struct sw *sw)
{
    static const char *const VERDICTS[] = {"unchecked", "stuck", "violation", "failed",
                                           "unrecoverable"};
    const struct run *run = &sw->run;
    json_t *addresses = json_array();
    for (size_t i = 0; i < min_u64(run->unvouched_count, KEPT_UNVOUCHED); i++) {
        json_array_append_new(addresses, json_count(line_address(run->unvouched[i])));
    }
    bool winds_down = run->phase > PHASE_FINISHING && run->phase < PHASE_ENDED;
    set(status, "phase", json_string(phase_name(winds_down ? PHASE_FINISHING : run->phase)));
    set(status, "verdict",
        run->phase == PHASE_ENDED ? json_string(VERDICTS[run->outcome]) : json_null());
    set(status, "reasons", lines_to_json(&sw->events.reasons));
    set(status, "warnings", lines_to_json(&sw->events.warnings));
    set(status, "lost_stores", json_count(0));
    set(status, "unvouched_lines", json_count(run->unvouched_count));
    set(status, "unvouched_addresses", addresses);
}

static void add_cluster(json_t *status, const struct sw *sw)
{
    json_t *recoveries = json_array();
    for (size_t i = 0; i < sw->membership.recovery_count; i++) {
        json_array_append_new(recoveries, recovery_to_json(&sw->membership.recoveries[i]));
    }
    json_t *nodes = json_array();
    FOR_EACH_MEMBER (member, sw) {
        json_array_append_new(nodes, node_to_json(sw, member));
    }
    set(status, "epoch", json_count(sw->membership.view.epoch));
    set(status, "replicas", json_count(membership_replicas(sw)));
    set(status, "recoveries", recoveries);
    set(status, "nodes", nodes);
}

static json_t *program_to_json(const struct sw *sw)
{
    const struct run *run = &sw->run;
    json_t *program = json_pack(
        "{so so}", "exit_status", run->exited ? json_count(run->exit_status) : json_null(),
        "roi_time_ns", run->regions > 0 ? json_real(to_ns(run->region_ps)) : json_null());
    counters_add_regions(program, sw);
    return program;
}

json_t *switch_status(const struct sw *sw)
{
    json_t *status = json_pack("{si ss si}", "format", RESULT_FORMAT, "version", RECXL_VERSION,
                               "model", RESULT_MODEL);
    add_verdict(status, sw);
    add_totals(status, sw);
    add_cluster(status, sw);
    if (config_runs_program(sw->config)) {
        set(status, "program", program_to_json(sw));
    }
    set(status, "events", events_to_json(&sw->events));
    set(status, "event_count", json_count(sw->events.count));
    set(status, "journals", journals_to_json(sw));
    set(status, "outside", external_to_json(&sw->external));
    set(status, "config", config_to_json(sw->config));
    return status;
}
