#include "switch_daemon/stats/counters.h"

#include "switch_daemon/state.h"

static const char *const CORE_KEYS[CORE_COUNTERS] = {
    [CORE_INSTRUCTIONS] = "instructions",
    [CORE_LOADS] = "loads",
    [CORE_STORES] = "stores",
    [CORE_ATOMICS] = "atomics",
    [CORE_STORE_MISSES] = "store_misses",
    [CORE_FETCHED_AHEAD] = "lines_fetched_ahead",
    [CORE_FETCHED_AHEAD_USED] = "lines_fetched_ahead_used",
    [CORE_FORWARDED] = "forwarded",
    [CORE_L1_HITS] = "l1_hits",
    [CORE_L2_HITS] = "l2_hits",
    [CORE_L3_HITS] = "l3_hits",
    [CORE_PEER_HITS] = "peer_hits",
    [CORE_LOAD_MISSES] = "load_misses",
    [CORE_RUNNING_PS] = "running_ns",
    [CORE_LOAD_PS] = "load_ns",
    [CORE_STORE_BUFFER_PS] = "store_buffer_ns",
    [CORE_FENCE_COHERENCE_PS] = "fence_coherence_ns",
    [CORE_FENCE_REPLICATION_PS] = "fence_replication_ns",
    [CORE_LOCK_PS] = "lock_ns",
    [CORE_BARRIER_PS] = "barrier_ns",
    [CORE_IDLE_PS] = "idle_ns",
    [CORE_DEAD_PS] = "dead_ns",
};

static json_t *group_to_json(const uint64_t *counters, const char *group)
{
    static const struct {
        const char *group;
        const char *key;
        enum counter counter;
        bool is_time;
    } SHOWN[] = {
        {"counters", "commits", COUNTER_COMMITS, false},
        {"counters", "coalesced", COUNTER_COALESCED, false},
        {"counters", "misses", COUNTER_MISSES, false},
        {"counters", "evictions", COUNTER_EVICTIONS, false},
        {"counters", "replicated", COUNTER_REPLICATED, false},
        {"counters", "replicated_at_head", COUNTER_REPLICATED_AT_HEAD, false},
        {"counters", "stall_load_ns", COUNTER_STALL_LOAD_PS, true},
        {"counters", "stall_store_ns", COUNTER_STALL_STORE_PS, true},
        {"counters", "stall_fence_ns", COUNTER_STALL_FENCE_PS, true},
        {"counters", "stall_wait_ns", COUNTER_STALL_WAIT_PS, true},
        {"dram", "bytes", COUNTER_DRAM_BYTES, false},
        {"dram", "requests", COUNTER_DRAM_REQUESTS, false},
        {"dram", "wait_ns", COUNTER_DRAM_WAIT_PS, true},
        {"log", "dumps", COUNTER_DUMPS, false},
        {"log", "early_dumps", COUNTER_EARLY_DUMPS, false},
        {"log", "raw_bytes", COUNTER_DUMP_RAW_BYTES, false},
        {"log", "compressed_bytes", COUNTER_DUMP_COMPRESSED_BYTES, false},
        {"log", "saved_bytes", COUNTER_SAVED_BYTES, false},
        {"log", "spills", COUNTER_SPILLS, false},
        {"log", "pushbacks", COUNTER_PUSHBACKS, false},
        {"log", "peak_dram_bytes", COUNTER_LOG_PEAK_BYTES, false},
        {"log", "peak_sram_bytes", COUNTER_SRAM_PEAK_BYTES, false},
    };
    json_t *object = json_object();
    for (size_t i = 0; i < COUNT_OF(SHOWN); i++) {
        uint64_t value = counters[SHOWN[i].counter];
        if (strcmp(SHOWN[i].group, group) == 0) {
            set(object, SHOWN[i].key,
                SHOWN[i].is_time ? json_real(to_ns(value)) : json_count(value));
        }
    }
    return object;
}

static json_t *add_core_counters(json_t *object, const uint64_t *counts)
{
    for (enum core_counter i = 0; i < CORE_COUNTERS; i++) {
        set(object, CORE_KEYS[i],
            i >= CORE_RUNNING_PS ? json_real(to_ns(counts[i])) : json_count(counts[i]));
    }
    return object;
}

struct sums {
    uint64_t node[COUNTERS];
    uint64_t core[CORE_COUNTERS];
    json_t *cores; /* the list, or NULL */
};

/* The list can be long, so it is left out while watchers poll the status. */
static struct sums start_sums(const struct sw *sw)
{
    return (struct sums){.cores = sw->run.phase == PHASE_ENDED ? json_array() : NULL};
}

static void add_cn(struct sums *sums, const struct sw *sw, unsigned cn, const struct tally *tally)
{
    for (enum counter i = 0; i < COUNTERS; i++) {
        sums->node[i] += tally->node[i];
    }
    for (unsigned core = 0; core < sw->config->cluster.cores; core++) {
        for (enum core_counter i = 0; i < CORE_COUNTERS; i++) {
            sums->core[i] += tally->cores[core][i];
        }
        if (sums->cores != NULL) {
            json_t *object = json_pack("{ss si}", "node", node_name(cn).text, "core", (int)core);
            json_array_append_new(sums->cores, add_core_counters(object, tally->cores[core]));
        }
    }
}

void counters_add_whole(json_t *status, const struct sw *sw, const struct totals *totals)
{
    struct sums sums = start_sums(sw);
    for (unsigned cn = 0; cn < sw->config->cluster.cns; cn++) {
        struct tally tally;
        stats_tally_whole(sw, cn, totals->model_ps, &tally);
        add_cn(&sums, sw, cn, &tally);
    }
    /* Every frame brings the CN's own counters, so those are newer than its tally's. */
    set(status, "counters",
        add_core_counters(group_to_json(totals->counters, "counters"), sums.core));
    set(status, "cores", sums.cores != NULL ? sums.cores : json_null());
    set(status, "log", group_to_json(totals->counters, "log"));
    set(status, "dram", group_to_json(totals->counters, "dram"));
}

void counters_add_regions(json_t *program, const struct sw *sw)
{
    if (sw->run.regions == 0) {
        set(program, "roi_counters", json_null());
        set(program, "roi_cores", json_null());
        return;
    }
    struct sums sums = start_sums(sw);
    for (unsigned cn = 0; cn < sw->config->cluster.cns; cn++) {
        struct tally tally;
        stats_tally_regions(sw, cn, &tally);
        add_cn(&sums, sw, cn, &tally);
    }
    set(program, "roi_counters",
        add_core_counters(group_to_json(sums.node, "counters"), sums.core));
    set(program, "roi_cores", sums.cores != NULL ? sums.cores : json_null());
}
