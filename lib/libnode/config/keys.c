#include "libnode/config/keys.h"

#include <string.h>
#include <strings.h>

#include "libnode/config/suggest.h"

#define KEY(name_, type_, field, initial_)                                      \
    .name = (name_), .type = (type_), .offset = offsetof(struct config, field), \
    .initial = (initial_)
#define RANGE(min_, max_) .min = (min_), .max = (max_)
#define NAME(ID, name, ...) #name,

const char *const PROTOCOL_NAMES[] = {RECXL_PROTOCOLS(NAME) NULL};
const char *const PLACEMENT_NAMES[] = {RECXL_PLACEMENTS(NAME) NULL};
static const char *const ENGINE_NAMES[] = {"daemons", "inproc", NULL};
static const char *const TRANSPORT_NAMES[] = {"unix", "tcp", "shm", NULL};
static const char *const CLOCK_NAMES[] = {"virtual", "wall", NULL};
static const char *const COALESCING_NAMES[] = {"off", "on", "adaptive", NULL};
static const char *const SYNC_MODEL_NAMES[] = {"memory", "ideal", NULL};

/*
 * The bounds keep picoseconds within 64 bits, which hold 213 days: the longest latency times the
 * largest dilation is under 12 days, and a wall time is at most 30.
 */
const struct key KEYS[] = {
    {KEY("cluster.cns", KEY_COUNT, cluster.cns, "4"), RANGE("1", "64"), .meaning = "Compute nodes"},
    {KEY("cluster.mns", KEY_COUNT, cluster.mns, "2"), RANGE("1", "64"), .meaning = "Memory nodes"},
    {KEY("cluster.cores", KEY_COUNT, cluster.cores, "4"), RANGE("1", "16"),
     .meaning = "Cores of each CN"},
    {KEY("cluster.replicas", KEY_COUNT, cluster.replicas, "3"), RANGE("1", "64"),
     .meaning = "CNs that log each store"},
    {KEY("cluster.protocol", KEY_CHOICE, cluster.protocol, "proactive"), .choices = PROTOCOL_NAMES,
     .meaning = "How a store commits: write-back, write-through, or a ReCXL variant"},
    {KEY("cluster.placement", KEY_CHOICE, cluster.placement, "ring"), .choices = PLACEMENT_NAMES,
     .meaning = "How the CNs that log a line are chosen"},

    {KEY("run.workload", KEY_NAME, run.workload, ""), .meaning = "The built-in workload to run"},
    {KEY("run.ops", KEY_COUNT, run.ops, "0"), RANGE("0", "1e15"),
     .meaning = "Operations of each worker; 0 leaves it to the workload"},
    {KEY("run.duration", KEY_TIME, run.duration_ps, "0s"), RANGE("0s", "720h"),
     .meaning = "Wall time after which the workers stop; 0 for no limit"},
    {KEY("run.seed", KEY_COUNT, run.seed, "1"), RANGE("0", "0xffffffffffffffff"),
     .meaning = "Seed of every random choice"},
    {KEY("run.engine", KEY_CHOICE, run.engine, "daemons"), .choices = ENGINE_NAMES,
     .meaning = "A process for each node, or all nodes in one"},
    {KEY("run.transport", KEY_CHOICE, run.transport, "shm"), .choices = TRANSPORT_NAMES,
     .meaning = "The links between the daemons: Unix sockets, TCP, or shared memory"},
    {KEY("run.mns_per_daemon", KEY_COUNT, run.mns_per_daemon, "1"), RANGE("1", "64"),
     .meaning = "MNs that share one mn_daemon, which saves wake-ups on a small host"},
    {KEY("run.kill", KEY_FAULTS, run.kill, ""),
     .meaning = "CNs to kill, such as cn2@50us, cn1@REPL:100"},
    {KEY("run.restart", KEY_FAULTS, run.restart, ""),
     .meaning = "Dead CNs to start again, such as cn2@80us"},

    {KEY("check.enabled", KEY_SWITCH, check.enabled, "on"),
     .meaning = "Journal every commit, and check memory against the journals"},
    {KEY("check.loads", KEY_SWITCH, check.loads, "off"),
     .meaning = "Also journal and check the value of every load"},

    {KEY("clock.mode", KEY_CHOICE, clock.mode, "virtual"), .choices = CLOCK_NAMES,
     .meaning = "Lock-step model time, or free-running daemons"},
    {KEY("clock.dilation", KEY_REAL, clock.dilation, "10000"), RANGE("0", "1e9"),
     .meaning = "Wall clock only: real time per unit of model time; 0 adds no delay"},

    {KEY("core.frequency", KEY_FREQUENCY, core.frequency_hz, "2.4GHz"), RANGE("1MHz", "1THz"),
     .meaning = "Clock of the cores and caches"},
    {KEY("core.ipc", KEY_REAL, core.ipc, "4"), RANGE("0.01", "16"),
     .meaning = "Issue slots per cycle"},
    {KEY("core.window", KEY_COUNT, core.window, "352"), RANGE("0", "16384"),
     .meaning = "Instructions that a program's core runs ahead of a load; 0 is in order"},
    {KEY("core.load_queue", KEY_COUNT, core.load_queue, "128"), RANGE("1", "1024"),
     .meaning = "Entries of the load queue"},
    {KEY("core.store_buffer", KEY_COUNT, core.store_buffer, "72"), RANGE("1", "1024"),
     .meaning = "Stores that the store buffer holds, merged or not"},
    {KEY("core.coalescing", KEY_CHOICE, core.coalescing, "on"), .choices = COALESCING_NAMES,
     .meaning = "Merge consecutive stores to a line"},
    {KEY("core.merge_write_through", KEY_SWITCH, core.merge_write_through, "off"),
     .meaning = "Merge them under write-through too, where each is otherwise sent by itself"},
    {KEY("core.prefetch", KEY_SWITCH, core.prefetch, "on"),
     .meaning = "Prefetch a line exclusively when a store to it is issued"},
    {KEY("core.quantum", KEY_TIME, core.quantum_ps, "20ns"), RANGE("0ns", "1ms"),
     .meaning = "How far a core's time may get ahead of another ready core of its CN; 0 is exact"},

    {KEY("sync.model", KEY_CHOICE, sync.model, "memory"), .choices = SYNC_MODEL_NAMES,
     .meaning = "A program's locks and barriers work in CXL memory, or only enforce an order"},

    {KEY("cache.l1_size", KEY_SIZE, cache[0].size_bytes, "48KiB"), RANGE("0", "1GiB"),
     .shape = WHOLE_LINES, .meaning = "Size of each core's L1; 0 removes it"},
    {KEY("cache.l1_ways", KEY_COUNT, cache[0].ways, "12"), RANGE("1", "64"),
     .meaning = "Associativity of L1"},
    {KEY("cache.l1_latency", KEY_COUNT, cache[0].latency_cycles, "5"), RANGE("0", "1000"),
     .meaning = "Cycles for a look-up in L1"},
    {KEY("cache.l2_size", KEY_SIZE, cache[1].size_bytes, "512KiB"), RANGE("0", "1GiB"),
     .shape = WHOLE_LINES, .meaning = "Size of each core's L2; 0 removes it"},
    {KEY("cache.l2_ways", KEY_COUNT, cache[1].ways, "8"), RANGE("1", "64"),
     .meaning = "Associativity of L2"},
    {KEY("cache.l2_latency", KEY_COUNT, cache[1].latency_cycles, "13"), RANGE("0", "1000"),
     .meaning = "Cycles for a look-up in L2"},
    {KEY("cache.l3_size", KEY_SIZE, cache[2].size_bytes, "8MiB"), RANGE("0", "1GiB"),
     .shape = WHOLE_LINES, .meaning = "Size of each CN's L3; 0 removes it"},
    {KEY("cache.l3_ways", KEY_COUNT, cache[2].ways, "16"), RANGE("1", "64"),
     .meaning = "Associativity of L3"},
    {KEY("cache.l3_latency", KEY_COUNT, cache[2].latency_cycles, "36"), RANGE("0", "1000"),
     .meaning = "Cycles for a look-up in L3"},

    {KEY("memory.size", KEY_SIZE, memory.size_bytes, "512GiB"), RANGE("4KiB", "1024TiB"),
     .shape = WHOLE_LINES, .meaning = "Memory of each MN; the heap is at most 64GiB in all"},
    {KEY("memory.interleave", KEY_SIZE, memory.interleave_bytes, "256B"), RANGE("64B", "1MiB"),
     .shape = POWER_OF_TWO, .meaning = "Consecutive bytes that have the same home MN"},
    {KEY("memory.dram_latency", KEY_TIME, memory.dram_latency_ps, "45ns"), RANGE("0ns", "1ms"),
     .meaning = "Time of a DRAM access"},
    {KEY("memory.bandwidth", KEY_BANDWIDTH, memory.bandwidth_bytes_per_s, "0"),
     RANGE("0", "1000TB/s"), .meaning = "Bandwidth of each MN's DRAM; 0 for no limit"},
    {KEY("memory.pmem_latency", KEY_TIME, memory.pmem_latency_ps, "500ns"), RANGE("0ns", "1ms"),
     .meaning = "Time to persist a store under write-through"},

    {KEY("fabric.rtt", KEY_TIME, fabric.rtt_ps, "200ns"), RANGE("0ns", "1ms"),
     .meaning = "Round trip between two nodes"},
    {KEY("fabric.bandwidth", KEY_BANDWIDTH, fabric.bandwidth_bytes_per_s, "160GB/s"),
     RANGE("1MB/s", "1000TB/s"), .meaning = "Bandwidth of each port, in each direction"},
    {KEY("fabric.jitter", KEY_TIME, fabric.jitter_ps, "0ns"), RANGE("0ns", "1ms"),
     .meaning = "Each message takes a seeded extra delay, uniform from 0 to this"},
    {KEY("fabric.late_share", KEY_REAL, fabric.late_share, "0"), RANGE("0", "1"),
     .meaning = "Share of the messages that are held up besides, as by a link retry"},
    {KEY("fabric.late_delay", KEY_TIME, fabric.late_delay_ps, "2us"), RANGE("0ns", "1ms"),
     .meaning = "How long those are held up, uniform from 0 to this"},

    {KEY("log.frequency", KEY_FREQUENCY, log.frequency_hz, "500MHz"), RANGE("1MHz", "1THz"),
     .meaning = "Clock of the Logging Unit"},
    {KEY("log.sram_size", KEY_SIZE, log.sram_bytes, "4KiB"), RANGE("0", "1GiB"),
     .meaning = "Size of the SRAM buffer"},
    {KEY("log.sram_latency", KEY_TIME, log.sram_latency_ps, "4ns"), RANGE("0ns", "1ms"),
     .meaning = "Time of an access to the SRAM buffer"},
    {KEY("log.dram_size", KEY_SIZE, log.dram_bytes, "18MiB"), RANGE("0", "64GiB"),
     .meaning = "Size of the DRAM log"},
    {KEY("log.dump_period", KEY_TIME, log.dump_period_ps, "2.5ms"), RANGE("1ps", "1000s"),
     .meaning = "Time between dumps of the log to the MNs"},
    {KEY("log.gzip_level", KEY_COUNT, log.gzip_level, "9"), RANGE("0", "9"),
     .meaning = "Compression of dumps; 0 for none"},

    {KEY("switch.timeout", KEY_TIME, sw.timeout_ps, "10s"), RANGE("1ms", "720h"),
     .meaning = "Wall time after which a silent node is fenced"},
    {KEY("switch.join_timeout", KEY_TIME, sw.join_timeout_ps, "60s"), RANGE("1ms", "720h"),
     .meaning = "Wall time that the nodes have to join"},
    {KEY("switch.detect_delay", KEY_TIME, sw.detect_delay_ps, "1us"), RANGE("0ns", "1ms"),
     .meaning = "Model time from a death to its detection"},

    {KEY("trace.enabled", KEY_SWITCH, trace.enabled, "off"),
     .meaning = "Write the messages to trace.json"},
    {KEY("trace.start", KEY_TIME, trace.start_ps, "0s"), RANGE("0s", "1000s"),
     .meaning = "Messages that arrive earlier are left out"},
    {KEY("trace.limit", KEY_COUNT, trace.limit, "200000"), RANGE("1", "5000000"),
     .meaning = "The most messages in the trace, at about 400 bytes each"},
};

size_t config_key_count(void)
{
    return COUNT_OF(KEYS);
}

const char *key_leaf(const struct key *key)
{
    return strchr(key->name, '.') + 1;
}

/* The right name in the wrong section, or in none, beats any misspelling. */
static struct suggestion suggest_key(const char *name)
{
    const char *dot = strrchr(name, '.');
    const char *leaf = dot == NULL ? name : dot + 1;
    struct suggestion spelling = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        suggestion_offer(&spelling, KEYS[i].name);
    }
    if (spelling.best != NULL && strcasecmp(strchr(spelling.best, '.') + 1, leaf) == 0) {
        return spelling;
    }
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        if (strcasecmp(key_leaf(&KEYS[i]), leaf) == 0) {
            return (struct suggestion){.typed = name, .best = KEYS[i].name};
        }
    }
    return spelling;
}

const struct key *key_find(const char *name, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        if (strcasecmp(KEYS[i].name, name) == 0) {
            return &KEYS[i];
        }
    }
    struct suggestion suggestion = suggest_key(name);
    error_set(error, "unknown key '%.60s'", name);
    suggestion_explain(&suggestion, "", "`recxl config` lists the keys", error);
    return NULL;
}

void key_format_range(const struct key *key, struct buffer *text)
{
    if (key->min != NULL) {
        buffer_printf(text, "%s to %s", key->min, key->max);
    } else if (key->type == KEY_SWITCH) {
        buffer_printf(text, "on|off");
    }
    for (size_t i = 0; key->choices != NULL && key->choices[i] != NULL; i++) {
        buffer_printf(text, "%s%s", i == 0 ? "" : "|", key->choices[i]);
    }
}
