/*
 * Journals, through the checker's reader and replay. The input is a row of them, each after a
 * `struct lead`. The report must not depend on how many passes the checker takes.
 */
#include "libnode/config/properties.h"
#include "tests/fuzz/target.h"
#include "tools/checker/checker.h"
#include "tools/engine/inproc.h"
#include "workloads/workloads.h"

enum {
    MAX_JOURNALS = 4,
    SMALL_BUDGET = 2,
};

struct lead {
    uint8_t node;
    uint8_t records;
    uint16_t size;
};

static size_t split(const uint8_t *bytes, size_t size, struct check_source *sources)
{
    size_t count = 0;
    struct lead lead;
    for (size_t at = 0; count < MAX_JOURNALS && at + sizeof lead <= size; at += lead.size) {
        memcpy(&lead, bytes + at, sizeof lead);
        at += sizeof lead;
        sources[count++] = (struct check_source){
            .node = lead.node,
            .bytes = bytes + at,
            .size = min_u64(lead.size, size - at),
            .records = lead.records,
        };
    }
    return count;
}

void fuzz_one(const uint8_t *bytes, size_t size)
{
    struct check_source sources[MAX_JOURNALS];
    size_t count = split(bytes, size, sources);
    struct check_report whole;
    struct check_report parts;
    struct error error = {""};
    bool readable = check_journals(sources, count, &whole, &error);
    ASSERT(readable || error.text[0] != '\0');
    ASSERT(check_journals_within(sources, count, SMALL_BUDGET, &parts, &error) == readable);
    ASSERT(memcmp(&whole, &parts, offsetof(struct check_report, passes)) == 0);
    ASSERT(whole.final == parts.final);
    ASSERT(strcmp(buffer_text(&whole.findings), buffer_text(&parts.findings)) == 0);
    check_report_free(&whole);
    check_report_free(&parts);
}

struct recording {
    struct memory_journal journals[MAX_JOURNALS];
    size_t count;
};

static struct journal *open_journal(void *context, unsigned id, unsigned generation,
                                    struct error *error)
{
    (void)generation;
    (void)error;
    struct recording *recording = context;
    ASSERT(recording->count < MAX_JOURNALS);
    struct memory_journal *memory = &recording->journals[recording->count++];
    memory_journal_start(memory, id);
    return &memory->journal;
}

static void record_run(const char *protocol, struct recording *recording)
{
    const char *const settings[][2] = {
        {"cluster.cns", "2"},  {"cluster.mns", "1"},      {"cluster.cores", "1"},
        {"run.ops", "6"},      {"cluster.replicas", "1"}, {"cluster.protocol", protocol},
        {"check.loads", "on"}, {"run.kill", "cn1@900ns"},
    };
    struct config config;
    struct error error;
    config_defaults(&config);
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        ASSERT(config_set(&config, settings[i][0], settings[i][1], &error));
    }
    struct properties properties = {0};
    properties_set(&properties, "footprint", "256B", "seed");
    struct inproc_spec spec = {&config, workload_find("random"), &properties,
                               .open_journal = open_journal, .journal_context = recording};
    struct inproc *inproc = inproc_create(&spec, &error);
    ASSERT(inproc != NULL);
    while (inproc_step(inproc)) {
    }
    inproc_destroy(inproc);
    properties_free(&properties);
}

/* The journals of short runs with a kill. */
void fuzz_seeds(void (*emit)(const void *bytes, size_t size))
{
    static const char *const PROTOCOLS[] = {"wb", "wt", "proactive"};
    for (size_t i = 0; i < COUNT_OF(PROTOCOLS); i++) {
        struct recording recording = {0};
        struct buffer seed = {0};
        record_run(PROTOCOLS[i], &recording);
        for (size_t j = 0; j < recording.count; j++) {
            struct memory_journal *memory = &recording.journals[j];
            struct check_source source = memory_journal_source(memory, memory->journal.records);
            struct lead lead = {source.node, source.records, source.size};
            buffer_append(&seed, &lead, sizeof lead);
            buffer_append(&seed, source.bytes, source.size);
            memory_journal_free(memory);
        }
        emit(seed.bytes, seed.size);
        buffer_free(&seed);
    }
}
