/*
 * Well-formed frames with arbitrary fields, sent to a live switch and on to real CNs and MNs. The
 * input is a `struct story`. Whatever a node says, no other may crash, and a run that goes wrong
 * must give a reason.
 */
#include <stdlib.h>

#include "tests/fuzz/bench.h"
#include "tests/fuzz/target.h"

enum {
    MAX_TAMPERS = 6
};

enum fate {
    FATE_CALM,
    FATE_KILL,
    FATE_TWO_KILLS,
    FATE_REJOIN,
    FATES
};

struct story {
    uint8_t protocol;
    uint8_t workload;
    uint8_t fate;
    uint8_t wall;
    uint8_t jitter_ns;
    uint8_t seed;
    uint8_t unused[2];
    struct tamper tampers[MAX_TAMPERS]; /* as many as the input has */
};

static const char *const WORKLOAD_NAMES[] = {"random", "ledger", "ycsb"};

/* Small enough that a few operations evict lines, spill, and dump the log. */
static const char *const SETTINGS[][2] = {
    {"cluster.cns", "3"},       {"cluster.cores", "2"},   {"cluster.replicas", "2"},
    {"cache.l1_size", "128B"},  {"cache.l2_size", "0"},   {"cache.l3_size", "128B"},
    {"memory.size", "16KiB"},   {"log.sram_size", "60B"}, {"log.dram_size", "2KiB"},
    {"log.dump_period", "2us"}, {"log.gzip_level", "0"},  {"switch.detect_delay", "100ns"},
    {"check.enabled", "off"},
};

static const char *const PROPERTIES[][2] = {
    {"threads", "4"},      {"footprint", "1KiB"},     {"verify", "on"},
    {"accounts", "4"},     {"recordcount", "4"},      {"fieldcount", "2"},
    {"fieldlength", "30"}, {"updateproportion", "1"}, {"insertproportion", "0.3"},
};

static void set(struct config *config, const char *key, const char *value)
{
    struct error error;
    ASSERT(config_set(config, key, value, &error));
}

static void configure(struct config *config, const struct story *story)
{
    static const char *const KILLS[FATES] = {"", "cn1@2500ns", "cn1@2500ns,cn0@3500ns", "cn1@2us"};
    static struct config base;
    if (base.cluster.cns == 0) {
        config_defaults(&base);
        for (size_t i = 0; i < COUNT_OF(SETTINGS); i++) {
            set(&base, SETTINGS[i][0], SETTINGS[i][1]);
        }
    }
    unsigned workload = story->workload % COUNT_OF(WORKLOAD_NAMES);
    *config = base;
    config->cluster.protocol = story->protocol % RECXL_PROTOCOL_COUNT;
    config->clock.mode = story->wall % 2 == 0 ? CLOCK_MODE_VIRTUAL : CLOCK_MODE_WALL;
    config->fabric.jitter_ps = story->jitter_ns * PS_PER_NS;
    config->run.seed = story->seed;
    config->run.ops = workload == 0 ? 16 : 2;
    set(config, "run.workload", WORKLOAD_NAMES[workload]);
    set(config, "run.kill", KILLS[story->fate % FATES]);
    set(config, "run.restart", story->fate % FATES == FATE_REJOIN ? "cn1@5us" : "");
}

static void judge(const struct story *story, const struct config *config,
                  struct bench_result result)
{
    const char *verdict = json_string_value(json_object_get(result.status, "verdict"));
    bool ended_well = strcmp(verdict, "unchecked") == 0;
    ASSERT(ended_well || json_array_size(json_object_get(result.status, "reasons")) > 0);

    bool may_lose = story->fate % FATES == FATE_TWO_KILLS ||
                    (story->fate % FATES != FATE_CALM &&
                     protocol_durability(config->cluster.protocol) == DURABLE_NOWHERE);
    ASSERT(result.tampered || (!result.cut_short && (ended_well || may_lose)));

    char *text = json_dumps(result.status, JSON_COMPACT);
    ASSERT(text != NULL);
    free(text);
}

void fuzz_one(const uint8_t *bytes, size_t size)
{
    struct story story = {0};
    if (size < offsetof(struct story, tampers) || size > sizeof story) {
        return;
    }
    memcpy(&story, bytes, size);
    size_t count = (size - offsetof(struct story, tampers)) / sizeof(struct tamper);
    for (size_t i = 0; i < count; i++) {
        story.tampers[i].spent = false;
    }
    struct config config;
    struct properties properties = {0};
    configure(&config, &story);
    for (size_t i = 0; i < COUNT_OF(PROPERTIES); i++) {
        properties_set(&properties, PROPERTIES[i][0], PROPERTIES[i][1], "fuzz");
    }
    struct bench_result result =
        bench_run(&(struct bench_spec){&config, &properties, story.tampers, count});
    judge(&story, &config, result);
    json_decref(result.status);
    properties_free(&properties);
}

static void emit_story(void (*emit)(const void *, size_t), const struct story *story, size_t count)
{
    emit(story, offsetof(struct story, tampers) + count * sizeof(struct tamper));
}

/* For each trigger, a repeat and one other action. */
void fuzz_seeds(void (*emit)(const void *bytes, size_t size))
{
    for (unsigned i = 0; i < 2 * (ANY_FRAME + 1); i++) {
        unsigned trigger = i / 2;
        struct story story = {
            .protocol = trigger == MSG_MEM_WR_PTL ? PROTOCOL_WT : PROTOCOL_PROACTIVE - i % 3,
            .workload = i / 3,
            .fate = i % 4 == 0 ? FATE_REJOIN : FATE_KILL,
            .wall = i % 5 == 0,
        };
        story.tampers[0] = (struct tamper){
            .trigger = trigger,
            .action = i % 2 == 0 ? TAMPER_REPEAT : trigger % TAMPER_ACTIONS,
            .field = trigger % (FIELD_DATA + 1),
            .type = trigger % NOTE_KINDS,
            .node = i % 4 == 1 ? FIRST_MN : 0,
            .value = i % 2,
        };
        emit_story(emit, &story, 1);
    }
}
