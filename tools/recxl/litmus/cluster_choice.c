#include "tools/recxl/litmus/cluster_choice.h"

#include <inttypes.h>
#include <stdio.h>

#include "libnode/model_time.h"
#include "workloads/litmus/litmus.h"

enum {
    /* The slowest access takes a dirty line from another CN (6) and is then replicated (2). */
    HOPS_PER_STEP = 10,
    BYTES_PER_HOP = 256,
};

#define MAX_JITTER_PS PS_PER_MS

static const struct variant {
    unsigned jitter_quarters; /* of a round trip */
    bool evicts;              /* each core caches one line, so evictions join the races */
} VARIANTS[CLUSTER_VARIANTS] = {{0, false}, {1, false}, {8, false}, {2, true}};

static uint64_t cns_for(const struct litmus_request *request, const struct litmus_test *test)
{
    /* With a kill, one CN more than there are threads is left to recover and to read memory. */
    uint64_t needed = test->thread_count + litmus_request_kills(request);
    if (request->doomed_cns != 0) {
        needed = max_u64(needed, MAX_CNS - __builtin_clzll(request->doomed_cns));
    }
    return max_u64(request->options.config.cluster.cns, request->gave_cns ? 0 : needed);
}

static bool size_cluster(const struct litmus_request *request, const struct litmus_test *test,
                         struct config *config, struct error *error)
{
    config->cluster.cns = cns_for(request, test);
    if (!request->gave_cores) {
        config->cluster.cores = max_u64(config->cluster.cores, test->thread_count);
    }
    uint64_t cores = config->cluster.cns * config->cluster.cores;
    return test->thread_count <= cores ||
           error_set(error,
                     "the test has %u threads, but --cns and --cores give it %" PRIu64 " core%s",
                     test->thread_count, cores, cores == 1 ? "" : "s");
}

static void vary(const struct litmus_request *request, struct variant variant,
                 struct config *config)
{
    if (!request->gave_jitter) {
        config->fabric.jitter_ps =
            min_u64(config->fabric.rtt_ps * variant.jitter_quarters / 4, MAX_JITTER_PS);
    }
    if (variant.evicts && !request->gave_caches) {
        for (unsigned level = 0; level < CACHE_LEVELS; level++) {
            config->cache[level].size_bytes = level == 0 ? LINE_BYTES : 0;
        }
    }
}

/* Generous, since idle model time costs the virtual clock nothing. */
static uint64_t step_of(const struct config *config)
{
    uint64_t cycles = 1;
    for (unsigned level = 0; level < CACHE_LEVELS; level++) {
        cycles += config->cache[level].latency_cycles;
    }
    uint64_t hop_ps = config->fabric.rtt_ps / 2 + config->fabric.jitter_ps +
                      BYTES_PER_HOP * PS_PER_S / config->fabric.bandwidth_bytes_per_s;
    uint64_t memory_ps = config->memory.dram_latency_ps +
                         (protocol_durability(config->cluster.protocol) == DURABLE_AT_HOME
                              ? config->memory.pmem_latency_ps
                              : config->log.sram_latency_ps);
    if (config->memory.bandwidth_bytes_per_s != 0) {
        memory_ps += BYTES_PER_HOP * PS_PER_S / config->memory.bandwidth_bytes_per_s;
    }
    return HOPS_PER_STEP * hop_ps + 2 * memory_ps +
           4 * cycles * cycle_ps(config->core.frequency_hz) + config->core.quantum_ps;
}

/* A kill that has no time of its own comes late enough for a whole run to fit before it. */
static bool schedule_kills(const struct litmus_request *request, const struct litmus_test *test,
                           struct config *config, struct error *error)
{
    uint64_t cns = request->doomed_cns;
    FOR_EACH_BIT (thread, request->doomed_threads) {
        if (thread >= test->thread_count) {
            return error_set(error, "cannot kill P%" PRIu64 ": the test's last thread is P%u",
                             thread, test->thread_count - 1);
        }
        cns |= bit(thread % config->cluster.cns);
    }
    if (cns == low_bits(config->cluster.cns)) {
        return error_set(error, "the kills would leave no CN alive; pass a larger --cns");
    }
    struct fault_list *kills = &config->run.kill;
    uint64_t time_ps = litmus_run_steps(test) * step_of(config);
    FOR_EACH_BIT (cn, cns) {
        if (kills->count == MAX_FAULTS) {
            return error_set(error, "more kills than the limit of %d", MAX_FAULTS);
        }
        kills->items[kills->count++] = (struct fault){FAULT_CN, cn, .time_ps = time_ps};
    }
    return true;
}

static void set_number(struct properties *properties, const char *key, uint64_t number)
{
    properties_set(properties, key, formatted("%" PRIu64, number).text, "litmus");
}

static void set_kill_times(const struct fault_list *kills, struct properties *properties)
{
    uint64_t first_ps = NEVER;
    uint64_t last_ps = 0;
    for (unsigned i = 0; i < kills->count; i++) {
        if (kills->items[i].count == 0) {
            first_ps = min_u64(first_ps, kills->items[i].time_ps);
            last_ps = max_u64(last_ps, kills->items[i].time_ps);
        }
    }
    if (first_ps != NEVER) {
        set_number(properties, "first_kill", first_ps);
        set_number(properties, "last_kill", last_ps);
    }
}

bool cluster_choose(const struct litmus_request *request, const struct litmus_test *test,
                    unsigned variant, struct config *config, struct properties *properties,
                    struct error *error)
{
    *config = request->options.config;
    snprintf(config->run.workload, sizeof config->run.workload, "%s", LITMUS_WORKLOAD.name);
    vary(request, VARIANTS[variant], config);
    if (!size_cluster(request, test, config, error) ||
        !schedule_kills(request, test, config, error) || !config_validate(config, error)) {
        return false;
    }
    bool fixed = request->gave_cns || litmus_request_kills(request);
    properties_set(properties, "placement", fixed ? "fixed" : "varied", "litmus");
    set_number(properties, "step", step_of(config));
    set_kill_times(&config->run.kill, properties);
    return true;
}
