#include "libnode/journal.h"

#include <stdio.h>

#include "libnode/ids.h"

struct journal_name journal_name(unsigned id, unsigned generation)
{
    struct journal_name name;
    snprintf(name.text, sizeof name.text, "journals/%s.%u.journal", node_name(id).text, generation);
    return name;
}

void journal_start(struct journal *journal, uint8_t *(*next_segment)(struct journal *),
                   unsigned node)
{
    *journal = (struct journal){.next_segment = next_segment};
    struct journal_record header = {
        .kind = JOURNAL_HEADER,
        .version = JOURNAL_MAGIC,
        .line = JOURNAL_FORMAT,
        .core = (uint8_t)node,
    };
    static const uint8_t no_data[LINE_BYTES];
    journal_append(journal, header, no_data);
    journal->records = 0;
}

void journal_append(struct journal *journal, struct journal_record record, const uint8_t *data)
{
    unsigned words = touched_words(record.mask);
    size_t size = sizeof record + (size_t)count_words(record.mask) * WORD_BYTES;
    if (journal->cursor == NULL || size > journal->room) {
        journal->cursor = journal->next_segment(journal);
        journal->room = JOURNAL_SEGMENT_BYTES;
    }
    /* The cores of one CN run a little ahead of each other; what counts is the order here. */
    journal->last_ps = max_u64(journal->last_ps, record.time_ps);
    record.time_ps = journal->last_ps;

    memcpy(journal->cursor, &record, sizeof record);
    journal->cursor += sizeof record;
    FOR_EACH_BIT (word, words) {
        memcpy(journal->cursor, data + word * WORD_BYTES, WORD_BYTES);
        journal->cursor += WORD_BYTES;
    }
    journal->room -= size;
    journal->records++;
}
