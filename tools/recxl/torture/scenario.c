/* Small everything: few lines, caches of a few lines, and logs that fill at once. */
#include "tools/recxl/torture/scenario.h"

#include <inttypes.h>

#include "libnode/config/keys.h"
#include "libnode/rng.h"

#define PICK(draw, ...) \
    pick(draw, (const unsigned[]){__VA_ARGS__}, COUNT_OF(((const unsigned[]){__VA_ARGS__})))

struct draw {
    struct rng rng;
    struct scenario *scenario;
    struct buffer *words;
    enum protocol protocol;
    unsigned cns;
    unsigned cores;
    unsigned replicas;
    unsigned span_ns; /* roughly how long the workers take */
};

static unsigned below(struct draw *draw, unsigned bound)
{
    return (unsigned)rng_below(&draw->rng, bound);
}

static bool chance(struct draw *draw, unsigned percent)
{
    return below(draw, 100) < percent;
}

static unsigned pick(struct draw *draw, const unsigned *values, size_t count)
{
    return values[below(draw, (unsigned)count)];
}

/* From 1 to 2^bits, with each order of magnitude as likely as the next. */
static unsigned skewed(struct draw *draw, unsigned bits)
{
    return 1 + below(draw, 1U << below(draw, bits + 1));
}

#define PROTOCOL_WEIGHT(ID, name, help, weight, durability) weight,
#define PLACEMENT_WEIGHT(ID, name, help, weight) weight,
static const unsigned PROTOCOL_WEIGHTS[] = {RECXL_PROTOCOLS(PROTOCOL_WEIGHT)};
static const unsigned PLACEMENT_WEIGHTS[] = {RECXL_PLACEMENTS(PLACEMENT_WEIGHT)};

/* An index, each as likely as its weight. */
static unsigned weighted(struct rng *rng, const unsigned *weights, unsigned count)
{
    unsigned total = 0;
    for (unsigned i = 0; i < count; i++) {
        total += weights[i];
    }
    unsigned index = 0;
    for (uint64_t left = rng_below(rng, total); left >= weights[index]; index++) {
        left -= weights[index];
    }
    return index;
}

static void set(struct draw *draw, const char *key, unsigned value, const char *unit)
{
    buffer_printf(draw->words, " --set %s=%u%s", key, value, unit);
}

static void draw_cluster(struct draw *draw)
{
    draw->protocol = weighted(&draw->rng, PROTOCOL_WEIGHTS, RECXL_PROTOCOL_COUNT);
    draw->replicas = PICK(draw, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 4, 5);
    draw->cns = draw->replicas + PICK(draw, 0, 1, 1, 1, 2, 2, 3, 4);
    draw->cores = PICK(draw, 1, 1, 1, 2, 2, 2, 3, 4);
    unsigned mns = PICK(draw, 1, 1, 2, 2, 3);
    if (below(draw, 1000) == 0) {
        draw->cns = PICK(draw, 16, 33, MAX_CNS);
        draw->cores = 1;
        mns = PICK(draw, 5, 16, MAX_MNS);
    } else if (below(draw, 500) == 0) {
        draw->cores = MAX_CORES;
    }
    buffer_printf(draw->words, " --protocol %s --cns %u --mns %u --cores %u --replicas %u",
                  protocol_name(draw->protocol), draw->cns, mns, draw->cores, draw->replicas);
}

static void draw_cores(struct draw *draw)
{
    static const char *const SIZES[] = {"cache.l1_size", "cache.l2_size", "cache.l3_size"};
    static const char *const WAYS[] = {"cache.l1_ways", "cache.l2_ways", "cache.l3_ways"};
    bool roomy = chance(draw, 30);
    for (unsigned level = 0; level < CACHE_LEVELS; level++) {
        set(draw, SIZES[level], LINE_BYTES * (roomy ? 32 : PICK(draw, 0, 0, 1, 2, 4)), "B");
        set(draw, WAYS[level], PICK(draw, 1, 2, 4), "");
    }
    set(draw, "core.store_buffer", PICK(draw, 1, 2, 5, 16, 72), "");
    set(draw, "core.load_queue", PICK(draw, 1, 2, 128), "");
    set(draw, "core.quantum", PICK(draw, 0, 20, 1000), "ns");
    const char *coalescing = chance(draw, 60) ? "on" : "off";
    buffer_printf(draw->words, " --set core.coalescing=%s --set core.prefetch=%s", coalescing,
                  chance(draw, 70) ? "on" : "off");
}

static void draw_fabric_and_logs(struct draw *draw)
{
    unsigned jitter_ns = PICK(draw, 0, 30, 200, 200, 1000, 1000, 3000);
    draw->span_ns = 30 * (300 + jitter_ns);
    set(draw, "fabric.jitter", jitter_ns, "ns");
    if (chance(draw, 50)) {
        /* A few messages outlast whole transactions, and whole steps of a recovery. */
        unsigned percent = PICK(draw, 1, 2, 5);
        buffer_printf(draw->words, " --set fabric.late_share=0.0%u", percent);
        set(draw, "fabric.late_delay", draw->span_ns, "ns");
        draw->span_ns += draw->span_ns * percent / 2;
    }
    set(draw, "fabric.bandwidth", PICK(draw, 1, 160, 160, 160), "GB/s");
    set(draw, "memory.interleave", PICK(draw, 64, 256), "B");
    set(draw, "memory.dram_latency", PICK(draw, 0, 45, 45, 700), "ns");
    set(draw, "switch.detect_delay", PICK(draw, 0, 0, 300, 1000, 5000), "ns");

    unsigned least_bytes = 2 * draw->cns * draw->cores * LINE_WORDS * LOG_ENTRY_BYTES;
    set(draw, "log.sram_size", LOG_ENTRY_BYTES * PICK(draw, 0, 1, 8, 20, 200), "B");
    set(draw, "log.dram_size", least_bytes * PICK(draw, 1, 1, 2, 1000), "B");
    set(draw, "log.dump_period", draw->span_ns * PICK(draw, 3, 10, 30, 100, 100, 10000) / 100,
        "ns");
    set(draw, "log.gzip_level", PICK(draw, 0, 1, 9), "");
}

static void draw_ycsb(struct draw *draw)
{
    static const char *const SHARES[] = {"update", "readmodifywrite", "insert", "scan"};
    unsigned records = skewed(draw, 4);
    unsigned fields = PICK(draw, 1, 3);
    buffer_printf(draw->words,
                  " --workload ycsb -p recordcount=%u -p fieldcount=%u -p fieldlength=%u"
                  " -p maxscanlength=3 -p readproportion=1",
                  records, fields, PICK(draw, 8, 21, 70));
    for (size_t i = 0; i < COUNT_OF(SHARES); i++) {
        buffer_printf(draw->words, " -p %sproportion=%u", SHARES[i], PICK(draw, 0, 1, 2));
    }
}

/*
 * After a loss under write-back, a workload can be asked to finish only if it reads nothing back,
 * or is the ledger with its flushes.
 */
static void draw_workload(struct draw *draw, bool may_lose, struct rng flush_rng)
{
    const char *flushes = rng_below(&flush_rng, may_lose ? 2 : 4) == 0 ? "on" : "off";
    bool is_safe_ledger = strcmp(flushes, "on") == 0 && rng_below(&flush_rng, 2) == 0;
    unsigned kind = !may_lose ? below(draw, 10) : is_safe_ledger ? 7 : 0;
    unsigned ops = 120;
    if (kind < 4) {
        unsigned footprint = LINE_BYTES * skewed(draw, 5);
        buffer_printf(draw->words,
                      " --workload random -p footprint=%uB -p writes=0.%u -p flushes=%s", footprint,
                      PICK(draw, 2, 5, 9), flushes);
        ops = 240;
    } else if (kind < 7) {
        buffer_printf(draw->words, " --workload random -p verify=on -p footprint=%uB",
                      PICK(draw, 8, 2000));
    } else if (kind < 9) {
        buffer_printf(draw->words, " --workload ledger -p accounts=%u -p flushes=%s",
                      1 + skewed(draw, 4), flushes);
        ops = 16;
    } else {
        draw_ycsb(draw);
        ops = 40;
    }
    unsigned workers = draw->cns * draw->cores;
    buffer_printf(draw->words, " --ops %u", 1 + ops * PICK(draw, 1, 1, 2) / workers);
}

static unsigned draw_victim(struct draw *draw)
{
    unsigned cn = below(draw, draw->cns);
    buffer_printf(draw->words, " --kill cn%u", cn);
    return cn;
}

static void kill_at_message(struct draw *draw, enum msg_type first, enum msg_type last,
                            unsigned count_bits)
{
    enum msg_type type = first + below(draw, last - first + 1);
    if (chance(draw, 30)) {
        draw_victim(draw);
    } else {
        bool manages = type >= MSG_MSI && chance(draw, 50);
        buffer_printf(draw->words, " --kill %s", manages ? "manager" : "random");
    }
    buffer_printf(draw->words, "@%s:%u", msg_name(type == MSG_MEM_DATA ? MSG_CMP_E : type),
                  skewed(draw, count_bits));
}

static void kill_at_time(struct draw *draw, unsigned time_ns)
{
    unsigned cn = draw_victim(draw);
    buffer_printf(draw->words, "@%" PRIu64 "ps", time_ns * PS_PER_NS + below(draw, PS_PER_NS));
    if (chance(draw, 35)) {
        buffer_printf(draw->words, " --restart cn%u@%uns", cn,
                      time_ns + below(draw, draw->span_ns));
    }
}

/* One death, and perhaps others at the same moment or in the recovery that it starts. */
static void draw_incident(struct draw *draw, unsigned time_ns)
{
    if (chance(draw, 60)) {
        kill_at_time(draw, time_ns);
    } else {
        kill_at_message(draw, MSG_MEM_RD, MSG_DUMP_RELEASE, 6);
    }
    unsigned more = chance(draw, 8) ? draw->replicas : below(draw, draw->replicas - 1);
    for (; more > 0; more--) {
        if (chance(draw, 30)) {
            kill_at_time(draw, time_ns);
        } else {
            kill_at_message(draw, MSG_LOG_FLUSH, MSG_MSI_DONE, 2);
        }
    }
}

static void draw_faults(struct draw *draw, unsigned incidents)
{
    for (unsigned i = 0, time_ns = 0; i < incidents; i++) {
        time_ns += below(draw, draw->span_ns);
        draw_incident(draw, time_ns);
    }
    if (incidents > 0 && chance(draw, 15)) {
        struct outside_kill *kill = &draw->scenario->outside[draw->scenario->outside_count++];
        kill->phase = below(draw, PHASE_ENDED);
        kill->steps = skewed(draw, 5) - 1;
        kill->cn = chance(draw, 50) ? 0 : below(draw, draw->cns);
    }
}

/* Each call has at most one draw among its arguments, since C leaves their order open. */
struct scenario scenario_draw(uint64_t seed)
{
    struct scenario scenario = {0};
    struct draw draw = {rng_seeded(seed, UINT64_MAX), &scenario, .words = &scenario.words};
    buffer_printf(draw.words, "--engine inproc --seed %" PRIu64 " --set check.loads=on", seed);
    draw_cluster(&draw);
    draw_cores(&draw);
    draw_fabric_and_logs(&draw);
    unsigned incidents = (unsigned)min_u64(PICK(&draw, 0, 1, 1, 1, 1, 1, 2, 2, 2, 3, 5), draw.cns);
    bool is_durable = protocol_durability(draw.protocol) != DURABLE_NOWHERE;
    draw_workload(&draw, !is_durable && incidents > 0, rng_seeded(seed, UINT64_MAX - 3));
    draw_faults(&draw, incidents);
    scenario.survives_more_kills = is_durable || incidents > 0;

    /* From a sequence of its own, so that a new choice here changes nothing else about a seed. */
    struct rng rng = rng_seeded(seed, UINT64_MAX - 1);
    buffer_printf(draw.words, " --placement %s",
                  PLACEMENT_NAMES[weighted(&rng, PLACEMENT_WEIGHTS, RECXL_PLACEMENT_COUNT)]);
    buffer_printf(draw.words, " --set core.merge_write_through=%s",
                  rng_below(&rng, 2) == 0 ? "on" : "off");
    /* A line takes 640 ns at the least bandwidth, so snoops overtake many grants. */
    draw.rng = rng_seeded(seed, UINT64_MAX - 2);
    set(&draw, "memory.bandwidth", PICK(&draw, 0, 0, 0, 100, 400, 2000), "MB/s");
    return scenario;
}

void scenario_describe(struct scenario *scenario, struct buffer *text)
{
    buffer_printf(text, "recxl run %s", buffer_text(&scenario->words));
    for (unsigned i = 0; i < scenario->outside_count; i++) {
        const struct outside_kill *kill = &scenario->outside[i];
        buffer_printf(text, "  # and cn%u is killed from outside, %" PRIu64 " windows into %s",
                      kill->cn, kill->steps, phase_name(kill->phase));
    }
}

void scenario_free(struct scenario *scenario)
{
    buffer_free(&scenario->words);
}
