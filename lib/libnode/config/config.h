/* Every setting of a run. The table in keys.c has each key's name, default, range and meaning. */
#pragma once

#include "libnode/buffer.h"
#include "libnode/msg.h"
#include "libnode/policies.h"

enum engine {
    ENGINE_DAEMONS,
    ENGINE_INPROC,
};

enum clock_mode {
    CLOCK_MODE_VIRTUAL,
    CLOCK_MODE_WALL,
};

enum transport {
    TRANSPORT_UNIX,
    TRANSPORT_TCP,
    TRANSPORT_SHM,
};

enum coalescing {
    COALESCING_OFF,
    COALESCING_ON,
    COALESCING_ADAPTIVE,
};

enum sync_model {
    SYNC_MODEL_MEMORY,
    SYNC_MODEL_IDEAL,
};

enum {
    MAX_FAULTS = 256,
    REJOINS_BY_HAND = 7,
    MAX_QUEUE_ENTRIES = 1024, /* of a load queue or a store buffer */
    MAX_WAYS = 64,
    LOG_ENTRY_BYTES = 20,
    CACHE_LEVELS = 3,
};

enum fault_target {
    FAULT_CN,
    FAULT_MANAGER,
    FAULT_RANDOM,
};

/* A scheduled kill or restart: "cn2@50us", "cn2@REPL:100", "manager@InitRecov", "random@1ms". */
struct fault {
    enum fault_target target;
    unsigned cn;        /* for FAULT_CN */
    uint64_t time_ps;   /* if `count` is 0 */
    enum msg_type type; /* otherwise, at the count'th message of this type */
    uint64_t count;
};

struct fault_list {
    unsigned count;
    struct fault items[MAX_FAULTS];
};

struct cache_config {
    uint64_t size_bytes; /* 0 removes the level */
    uint64_t ways;
    uint64_t latency_cycles;
};

/* Plain data, safe to copy. Each inner struct is a section of the INI file. */
struct config {
    struct {
        uint64_t cns;
        uint64_t mns;
        uint64_t cores;
        uint64_t replicas;
        enum protocol protocol;
        enum placement_policy placement;
    } cluster;
    struct {
        char workload[32];    /* empty if none was named */
        uint64_t ops;         /* per worker; 0 leaves it to the workload */
        uint64_t duration_ps; /* wall time; 0 for none */
        uint64_t seed;
        enum engine engine;
        enum transport transport;
        uint64_t mns_per_daemon;
        struct fault_list kill;
        struct fault_list restart;
    } run;
    struct {
        bool enabled;
        bool loads;
    } check;
    struct {
        enum clock_mode mode;
        double dilation;
    } clock;
    struct {
        uint64_t frequency_hz;
        double ipc;
        uint64_t window; /* instructions */
        uint64_t load_queue;
        uint64_t store_buffer;
        enum coalescing coalescing;
        bool merge_write_through;
        bool prefetch;
        uint64_t quantum_ps;
    } core;
    struct {
        enum sync_model model;
    } sync;
    struct cache_config cache[CACHE_LEVELS]; /* L1, L2, L3 */
    struct {
        uint64_t size_bytes; /* of each MN */
        uint64_t interleave_bytes;
        uint64_t dram_latency_ps;
        uint64_t bandwidth_bytes_per_s; /* 0 for no limit */
        uint64_t pmem_latency_ps;
    } memory;
    struct {
        uint64_t rtt_ps;
        uint64_t bandwidth_bytes_per_s;
        uint64_t jitter_ps;
        double late_share;
        uint64_t late_delay_ps;
    } fabric;
    struct {
        uint64_t frequency_hz;
        uint64_t sram_bytes;
        uint64_t sram_latency_ps;
        uint64_t dram_bytes;
        uint64_t dump_period_ps;
        uint64_t gzip_level;
    } log;
    struct {
        uint64_t timeout_ps;      /* wall time */
        uint64_t join_timeout_ps; /* wall time */
        uint64_t detect_delay_ps;
    } sw; /* [switch] */
    struct {
        bool enabled;
        uint64_t start_ps;
        uint64_t limit;
    } trace;
};

static inline bool config_replicates(const struct config *config)
{
    return protocol_durability(config->cluster.protocol) == DURABLE_IN_LOGS;
}

/* The log room that is kept so that every core's oldest store always fits. */
static inline uint64_t config_log_reserve_entries(const struct config *config)
{
    return config->cluster.cns * config->cluster.cores * LINE_WORDS;
}

static inline uint64_t config_heap_bytes(const struct config *config)
{
    return min_u64(config->cluster.mns * config->memory.size_bytes, MAX_HEAP_BYTES);
}

/* How often one CN may rejoin. Workloads set aside room for that many new threads. */
static inline unsigned config_max_rejoins(const struct config *config)
{
    return (unsigned)min_u64(REJOINS_BY_HAND + config->run.restart.count, MAX_GENERATION);
}

void config_defaults(struct config *config);
/* Sets "section.key" from text. A list of faults is replaced as a whole. */
bool config_set(struct config *config, const char *key, const char *value, struct error *error);
/* Checks the keys against each other. Nodes rely on this having passed. */
bool config_validate(const struct config *config, struct error *error);

/* The keys, in order. A value comes as text that config_set reads back exactly. */
size_t config_key_count(void);
const char *config_key_name(size_t index);
void config_key_value(const struct config *config, size_t index, struct buffer *value);
/* Whether the value is a bare number, which JSON can show as one. */
bool config_key_is_number(size_t index);

const char *protocol_name(enum protocol protocol);
struct formatted fault_name(const struct fault *fault);
void fault_format(const struct fault *fault, struct buffer *text);
