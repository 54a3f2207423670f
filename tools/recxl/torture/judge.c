#include "tools/recxl/torture/judge.h"

#include "tools/engine/result.h"
#include "tools/engine/verdict.h"

struct history {
    size_t deaths;
    size_t survivors;
    bool past_limit; /* some recovery had as many dead as each store had replicas */
};

static bool died_rejoining(const json_t *recovery)
{
    bool found = false;
    RESULT_FOR_EACH (failed, recovery, "failed") {
        RESULT_FOR_EACH (rejoined, recovery, "rejoined") {
            found |= json_equal(failed, rejoined);
        }
    }
    return found;
}

static struct history read_history(const struct config *config, const json_t *result,
                                   uint64_t *situations)
{
    struct history history = {0};
    const json_t *nodes = json_object_get(result, "nodes");
    for (size_t cn = 0; cn < config->cluster.cns; cn++) {
        const json_t *node = json_array_get(nodes, cn);
        history.survivors += result_is(node, "state", "live");
        history.deaths += result_count(node, "generation") + !result_is(node, "state", "live");
    }
    const json_t *recoveries = json_object_get(result, "recoveries");
    uint64_t replicas = config->cluster.replicas;
    for (size_t i = 0; i < json_array_size(recoveries); i++) {
        const json_t *recovery = json_array_get(recoveries, i);
        const json_t *failed = json_object_get(recovery, "failed");
        const json_t *rejoined = json_object_get(recovery, "rejoined");
        history.past_limit |= config_replicates(config) && json_array_size(failed) >= replicas;
        replicas = result_count(recovery, "replicas");
        situations[SITUATION_RESTORED] += result_count(recovery, "restored_lines") > 0;
        situations[SITUATION_SEVERAL_DEAD] += json_array_size(failed) > 1;
        situations[SITUATION_INTERRUPTED] += result_count(recovery, "restarts") > 0;
        situations[SITUATION_SUCCESSIVE] += i > 0;
        situations[SITUATION_REJOIN] += json_array_size(rejoined) > 0;
        situations[SITUATION_DIED_REJOINING] += died_rejoining(recovery);
    }
    return history;
}

static void count_situations(const struct config *config, const json_t *result,
                             const struct history *history, uint64_t *situations)
{
    const json_t *log = json_object_get(result, "log");
    enum verdict verdict = verdict_of(result);
    bool kept = config_replicates(config) && verdict == VERDICT_CONSISTENT;
    situations[SITUATION_SPILL] += result_count(log, "spills") > 0;
    situations[SITUATION_PUSHBACK] += result_count(log, "pushbacks") > 0;
    situations[SITUATION_DUMP] += result_count(log, "raw_bytes") > 0;
    situations[SITUATION_EARLY_DUMP] += result_count(log, "early_dumps") > 0;
    situations[SITUATION_FEWER_REPLICAS] += kept && history->survivors < config->cluster.replicas;
    situations[SITUATION_LAST_CN] += kept && history->survivors == 1 && history->deaths > 0;
    situations[SITUATION_PAST_LIMIT_RECOVERED] += kept && history->past_limit;
    situations[SITUATION_PAST_LIMIT_NAMED] += verdict == VERDICT_UNRECOVERABLE;
    situations[SITUATION_WRITE_BACK_LOSS] += verdict == VERDICT_DATA_LOSS;
    situations[SITUATION_FLUSHED_SURVIVES] +=
        verdict == VERDICT_DATA_LOSS &&
        result_count(json_object_get(result, "check"), "flushes") > 0;
}

static bool verdict_is_allowed(const struct config *config, const json_t *result,
                               const struct history *history)
{
    const json_t *reasons = json_object_get(result, "reasons");
    switch (verdict_of(result)) {
    case VERDICT_CONSISTENT:
        return true;
    case VERDICT_DATA_LOSS:
        /* The loss must not hide a stuck run, or a workload whose own checks failed. */
        return protocol_durability(config->cluster.protocol) == DURABLE_NOWHERE &&
               history->deaths > 0 &&
               result_is(json_object_get(result, "check"), "switch_verdict", "unchecked");
    case VERDICT_UNRECOVERABLE:
        /* The lines are named, and no other line is wrong. */
        return config_replicates(config) && (history->past_limit || history->survivors == 0) &&
               result_count(result, "unvouched_lines") > 0 &&
               result_count(result, "lost_stores") == 0;
    case VERDICT_FAILED:
        return history->survivors == 0 && json_array_size(reasons) == 1 &&
               strcmp(json_string_value(json_array_get(reasons, 0)), "every CN has died") == 0;
    default:
        return false;
    }
}

bool judge_result(const struct config *config, const json_t *result, struct coverage *coverage,
                  struct buffer *why)
{
    struct history history = read_history(config, result, coverage->situations);
    count_situations(config, result, &history, coverage->situations);
    coverage->deaths += history.deaths;

    const json_t *log = json_object_get(result, "log");
    if (result_count(log, "peak_dram_bytes") > config->log.dram_bytes ||
        result_count(log, "peak_sram_bytes") > config->log.sram_bytes) {
        buffer_printf(why, "a log grew past its size\n");
        return false;
    }
    if (verdict_is_allowed(config, result, &history) &&
        result_count(json_object_get(result, "check"), "violations") == 0) {
        return true;
    }
    buffer_printf(why, "the verdict is %s\n", result_text(result, "verdict"));
    RESULT_FOR_EACH (reason, result, "reasons") {
        buffer_printf(why, "    %s\n", json_string_value(reason));
    }
    return false;
}
