#include "libreplog/entry.h"

enum {
    HEAD_AT = 4,
    VALUE_AT = 12,
    CN_SHIFT = 43,
    CORE_SHIFT = 49,
    WORD_SHIFT = 53,
    MASK_SHIFT = 56,
};

_Static_assert(VALUE_AT + WORD_BYTES == LOG_ENTRY_BYTES, "the entry's layout fills it");

void entries_append(struct buffer *entries, const struct commit *commit)
{
    uint8_t *entry = buffer_extend(entries, (size_t)entries_for(commit->mask) * LOG_ENTRY_BYTES);
    uint64_t shared = (commit->version & MAX_VERSION) | (uint64_t)commit->cn << CN_SHIFT |
                      (uint64_t)commit->core << CORE_SHIFT;
    FOR_EACH_BIT (word, touched_words(commit->mask)) {
        uint64_t bytes = word_bytes(commit->mask, word);
        uint64_t head = shared | word << WORD_SHIFT | bytes << MASK_SHIFT;
        memcpy(entry, &commit->line, sizeof commit->line);
        memcpy(entry + HEAD_AT, &head, sizeof head);
        memset(entry + VALUE_AT, 0, WORD_BYTES);
        line_merge(entry + VALUE_AT, commit->data + word * WORD_BYTES, bytes);
        entry += LOG_ENTRY_BYTES;
    }
}

/* Adds the entry to the commit, unless it belongs to another. An empty mask starts a commit. */
static bool gather(struct commit *commit, const uint8_t *entry)
{
    uint32_t line;
    uint64_t head;
    memcpy(&line, entry, sizeof line);
    memcpy(&head, entry + HEAD_AT, sizeof head);
    if (commit->mask == 0) {
        commit->line = line;
        commit->version = head & MAX_VERSION;
        commit->cn = (head >> CN_SHIFT) % MAX_CNS;
        commit->core = (head >> CORE_SHIFT) % MAX_CORES;
    } else if (line != commit->line || (head & MAX_VERSION) != commit->version) {
        return false;
    }
    size_t at = (head >> WORD_SHIFT) % LINE_WORDS * WORD_BYTES;
    commit->mask |= (head >> MASK_SHIFT) << at;
    memcpy(commit->data + at, entry + VALUE_AT, WORD_BYTES);
    return true;
}

bool entries_next(const struct buffer *entries, size_t *cursor, struct commit *commit)
{
    commit->mask = 0;
    while (*cursor + LOG_ENTRY_BYTES <= entries->size && gather(commit, entries->bytes + *cursor)) {
        *cursor += LOG_ENTRY_BYTES;
    }
    return commit->mask != 0;
}

bool entries_previous(const struct buffer *entries, size_t *cursor, struct commit *commit)
{
    commit->mask = 0;
    while (*cursor >= LOG_ENTRY_BYTES &&
           gather(commit, entries->bytes + *cursor - LOG_ENTRY_BYTES)) {
        *cursor -= LOG_ENTRY_BYTES;
    }
    return commit->mask != 0;
}
