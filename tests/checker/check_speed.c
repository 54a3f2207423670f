/* Measures the replay, in processor time, on 8-byte commits by random CNs to random lines. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "libnode/ids.h"
#include "libnode/rng.h"
#include "tools/checker/checker.h"

enum {
    COMMITS = 2000000,
    REPEATS = 5
};

struct shape {
    unsigned cns;
    unsigned mns;
    uint32_t lines;
};

static void append(struct memory_journal *memory, enum journal_kind kind, uint32_t line,
                   uint64_t version, uint64_t time_ps)
{
    uint64_t words[LINE_WORDS] = {version};
    struct journal_record record = {
        .time_ps = time_ps,
        .kind = kind,
        .line = line,
        .version = version,
        .mask = kind == JOURNAL_COMMIT ? byte_mask(0, WORD_BYTES) : WHOLE_LINE,
    };
    journal_append(&memory->journal, record, (const uint8_t *)words);
}

static void write_run(struct shape shape, struct memory_journal *cns, struct memory_journal *mns)
{
    uint64_t *versions = mem_alloc(shape.lines, sizeof *versions);
    struct rng rng = rng_seeded(1, 0);
    for (uint32_t line = 0; line < shape.lines; line++) {
        append(&mns[line % shape.mns], JOURNAL_BASE, line, 0, 0);
    }
    for (uint64_t time_ps = 1; time_ps <= COMMITS; time_ps++) {
        uint32_t line = (uint32_t)rng_below(&rng, shape.lines);
        append(&cns[rng_below(&rng, shape.cns)], JOURNAL_COMMIT, line, ++versions[line], time_ps);
    }
    for (uint32_t line = 0; line < shape.lines; line++) {
        append(&mns[line % shape.mns], JOURNAL_IMAGE, line, versions[line], COMMITS + 1);
    }
    for (unsigned mn = 0; mn < shape.mns; mn++) {
        struct journal_record last = {.time_ps = COMMITS + 1, .kind = JOURNAL_CHECKPOINT};
        journal_append(&mns[mn].journal, last, NULL);
    }
    free(versions);
}

static double check_time_s(const struct check_source *sources, size_t count)
{
    struct check_report report;
    struct error error;
    clock_t start = clock();
    bool ok = check_journals(sources, count, &report, &error);
    double time_s = (double)(clock() - start) / CLOCKS_PER_SEC;
    ASSERT(ok && report.final && report.findings.size == 0);
    check_report_free(&report);
    return time_s;
}

static void measure(struct shape shape)
{
    struct memory_journal journals[MAX_CNS + MAX_MNS];
    struct check_source sources[MAX_CNS + MAX_MNS];
    unsigned count = shape.cns + shape.mns;
    for (unsigned i = 0; i < count; i++) {
        memory_journal_start(&journals[i], i < shape.cns ? i : FIRST_MN + i - shape.cns);
    }
    write_run(shape, journals, journals + shape.cns);
    uint64_t records = 0;
    for (unsigned i = 0; i < count; i++) {
        sources[i] = memory_journal_source(&journals[i], journals[i].journal.records);
        records += sources[i].records;
    }
    printf("%u CNs, %u MNs, %" PRIu32 " lines:", shape.cns, shape.mns, shape.lines);
    for (unsigned repeat = 0; repeat < REPEATS; repeat++) {
        printf(" %.1f", (double)records / check_time_s(sources, count) / 1e6);
    }
    printf(" million records a second\n");
    for (unsigned i = 0; i < count; i++) {
        memory_journal_free(&journals[i]);
    }
}

int main(void)
{
    measure((struct shape){.cns = 4, .mns = 2, .lines = 4096});
    measure((struct shape){.cns = 16, .mns = 16, .lines = 4096});
    measure((struct shape){.cns = 4, .mns = 2, .lines = CHECK_LINE_BUDGET});
    return EXIT_OK;
}
