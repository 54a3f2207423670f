#include "tests/checker/history.h"

#include <inttypes.h>
#include <stdlib.h>

#include "libnode/model_time.h"

void history_join(struct history *history, unsigned node)
{
    ASSERT(history->count < HISTORY_JOURNALS);
    memory_journal_start(&history->journals[history->count++], node);
}

struct memory_journal *history_journal(struct history *history, unsigned node)
{
    for (size_t i = history->count; i > 0; i--) {
        if (history->journals[i - 1].node == node) {
            return &history->journals[i - 1];
        }
    }
    history_join(history, node);
    return &history->journals[history->count - 1];
}

void history_append(struct history *history, unsigned node, struct journal_record record,
                    const void *line)
{
    history->now_ps += PS_PER_NS;
    record.time_ps = history->now_ps;
    journal_append(&history_journal(history, node)->journal, record, line);
}

static void append_word(struct history *history, unsigned node, enum journal_kind kind,
                        uint64_t address, uint64_t value, uint64_t version)
{
    unsigned offset = address % LINE_BYTES;
    uint64_t words[LINE_WORDS] = {0};
    words[offset / WORD_BYTES] = value;
    struct journal_record record = {
        .kind = kind,
        .line = line_of(address),
        .version = version,
        .mask = is_cn(node) ? byte_mask(offset, WORD_BYTES) : WHOLE_LINE,
        .core = is_cn(node) ? 1 : 0,
    };
    history_append(history, node, record, words);
}

void history_commit(struct history *history, unsigned cn, uint64_t address, uint64_t value,
                    uint64_t version)
{
    append_word(history, cn, JOURNAL_COMMIT, address, value, version);
}

void history_load(struct history *history, unsigned cn, uint64_t address, uint64_t value,
                  uint64_t version)
{
    append_word(history, cn, JOURNAL_LOAD, address, value, version);
}

void history_base(struct history *history, unsigned mn, uint64_t address, uint64_t value)
{
    append_word(history, mn, JOURNAL_BASE, address, value, 0);
}

void history_image(struct history *history, unsigned mn, uint64_t address, uint64_t value,
                   uint64_t version)
{
    append_word(history, mn, JOURNAL_IMAGE, address, value, version);
}

void history_unvouched(struct history *history, unsigned mn, uint64_t address)
{
    struct journal_record record = {.kind = JOURNAL_UNVOUCHED, .line = line_of(address)};
    history_append(history, mn, record, NULL);
}

void history_checkpoint(struct history *history, unsigned mn, uint64_t exempt_cns)
{
    struct journal_record record = {.kind = JOURNAL_CHECKPOINT, .version = exempt_cns};
    history_append(history, mn, record, NULL);
}

size_t history_sources(const struct history *history, struct check_source *sources)
{
    for (size_t i = 0; i < history->count; i++) {
        const struct memory_journal *memory = &history->journals[i];
        sources[i] = memory_journal_source(memory, memory->journal.records);
    }
    return history->count;
}

void history_free(struct history *history)
{
    for (size_t i = 0; i < history->count; i++) {
        memory_journal_free(&history->journals[i]);
    }
    *history = (struct history){0};
}

static void describe_count(struct buffer *text, const char *name, uint64_t count)
{
    if (count > 0) {
        buffer_printf(text, "%s=%" PRIu64 " ", name, count);
    }
}

char *describe_report(struct check_report *report)
{
    struct buffer text = {0};
    describe_count(&text, "lines", report->lines);
    describe_count(&text, "commits", report->commits);
    describe_count(&text, "loads", report->loads);
    describe_count(&text, "checkpoints", report->checkpoints);
    describe_count(&text, "lost_stores", report->lost_stores);
    describe_count(&text, "lost_lines", report->lost_lines);
    describe_count(&text, "unvouched", report->unvouched_lines_wrong);
    describe_count(&text, "violations", report->violations);
    char *description = mem_printf("%s%s\n%s", buffer_text(&text), report->final ? "final" : "open",
                                   buffer_text(&report->findings));
    buffer_free(&text);
    return description;
}

void assert_check(const struct check_source *sources, size_t count, const char *expected)
{
    struct check_report report;
    struct error error;
    char *found = check_journals(sources, count, &report, &error)
                      ? describe_report(&report)
                      : mem_printf("error: %s", error.text);
    assert_string_equal(found, expected);
    free(found);
    check_report_free(&report);
}

void assert_history(struct history *history, const char *expected)
{
    struct check_source sources[HISTORY_JOURNALS];
    assert_check(sources, history_sources(history, sources), expected);
    history_free(history);
}
