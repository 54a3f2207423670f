#include "tests/checker/story.h"

#include <inttypes.h>
#include <stdlib.h>

#include "libnode/model_time.h"

void story_join(struct story *story, unsigned node)
{
    ASSERT(story->count < STORY_JOURNALS);
    memory_journal_start(&story->journals[story->count++], node);
}

struct memory_journal *story_journal(struct story *story, unsigned node)
{
    for (size_t i = story->count; i > 0; i--) {
        if (story->journals[i - 1].node == node) {
            return &story->journals[i - 1];
        }
    }
    story_join(story, node);
    return &story->journals[story->count - 1];
}

void story_append(struct story *story, unsigned node, struct journal_record record,
                  const void *line)
{
    story->now_ps += PS_PER_NS;
    record.time_ps = story->now_ps;
    journal_append(&story_journal(story, node)->journal, record, line);
}

static void append_word(struct story *story, unsigned node, enum journal_kind kind,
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
    story_append(story, node, record, words);
}

void story_commit(struct story *story, unsigned cn, uint64_t address, uint64_t value,
                  uint64_t version)
{
    append_word(story, cn, JOURNAL_COMMIT, address, value, version);
}

void story_load(struct story *story, unsigned cn, uint64_t address, uint64_t value,
                uint64_t version)
{
    append_word(story, cn, JOURNAL_LOAD, address, value, version);
}

void story_base(struct story *story, unsigned mn, uint64_t address, uint64_t value)
{
    append_word(story, mn, JOURNAL_BASE, address, value, 0);
}

void story_image(struct story *story, unsigned mn, uint64_t address, uint64_t value,
                 uint64_t version)
{
    append_word(story, mn, JOURNAL_IMAGE, address, value, version);
}

void story_unvouched(struct story *story, unsigned mn, uint64_t address)
{
    struct journal_record record = {.kind = JOURNAL_UNVOUCHED, .line = line_of(address)};
    story_append(story, mn, record, NULL);
}

void story_checkpoint(struct story *story, unsigned mn, uint64_t exempt_cns)
{
    struct journal_record record = {.kind = JOURNAL_CHECKPOINT, .version = exempt_cns};
    story_append(story, mn, record, NULL);
}

size_t story_sources(const struct story *story, struct check_source *sources)
{
    for (size_t i = 0; i < story->count; i++) {
        const struct memory_journal *memory = &story->journals[i];
        sources[i] = memory_journal_source(memory, memory->journal.records);
    }
    return story->count;
}

void story_free(struct story *story)
{
    for (size_t i = 0; i < story->count; i++) {
        memory_journal_free(&story->journals[i]);
    }
    *story = (struct story){0};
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

void assert_story(struct story *story, const char *expected)
{
    struct check_source sources[STORY_JOURNALS];
    assert_check(sources, story_sources(story, sources), expected);
    story_free(story);
}
