/*
 * Invariants:
 *  1. `expected` is the base, or memory as of the last checkpoint that covered the line, with every
 *     later commit applied. `memory` is the base or the last image.
 *  2. A line whose two values may differ is on its home's pending list, once. A checkpoint
 *     therefore need not look at any other.
 *  3. No line's verdict depends on another line, so the lines can be split among passes.
 */
#include "tools/checker/replay.h"

#include <stdlib.h>

struct line_value {
    uint64_t words[LINE_WORDS];
    uint64_t version;
};

struct line_state {
    struct line_value expected;
    struct line_value memory;
    uint64_t written_ps;
    uint32_t line;
    uint8_t home;
    uint8_t writer;
    uint8_t written_words;
    uint8_t writer_core : 4;
    bool written : 1;
    bool unchecked_commit : 1; /* else it is nobody's, even if its writer has since rejoined */
    bool pending : 1;
    bool unvouched : 1;
};

_Static_assert(sizeof(struct line_state) == 160, "CHECK_LINE_BUDGET is chosen for this size");
_Static_assert(MAX_CORES <= 16, "writer_core has four bits");

/* Multiplying by an odd number permutes the lines, so a share of width 1 fits any budget. */
static bool in_share(struct share share, uint32_t line)
{
    uint32_t hash = line * UINT32_C(0x85ebca6b);
    return hash - share.first < share.width;
}

static unsigned mn_of(const struct reader *reader)
{
    return reader->source->node - FIRST_MN;
}

static void mark_pending(struct replay *replay, struct line_state *state)
{
    if (state->pending) {
        return;
    }
    struct pending *pending = &replay->pending[state->home];
    *MEM_PUSH(pending->indexes, pending->count, pending->capacity) =
        (uint32_t)(state - replay->lines);
    state->pending = true;
}

/* Counts a finding that the reader's record has shown. `state` is NULL if the line has none. */
static void add_finding(struct replay *replay, const struct reader *reader,
                        const struct line_state *state, struct finding finding)
{
    struct check_report *report = &replay->tally.report;
    if (finding.kind == FINDING_LOSS) {
        report->lost_lines++;
        report->lost_stores += finding.expected.version - finding.found.version;
    } else if (finding.kind == FINDING_UNVOUCHED_LOSS) {
        report->unvouched_lines_wrong++;
    } else {
        report->violations++;
    }
    finding.position = replay->position;
    finding.witness =
        (struct author){reader->record.time_ps, reader->source->node, reader->record.core};
    if (state != NULL && state->written) {
        finding.written = true;
        finding.writer = (struct author){state->written_ps, state->writer, state->writer_core};
    }
    findings_add(&replay->tally.findings, &finding);
}

static void reject(struct replay *replay, const struct reader *reader, enum finding_kind kind)
{
    add_finding(replay, reader, NULL,
                (struct finding){.kind = kind, .address = line_address(reader->record.line)});
}

static unsigned differing_words(const struct line_value *a, const struct line_value *b)
{
    unsigned words = 0;
    for (unsigned word = 0; word < LINE_WORDS; word++) {
        words |= (unsigned)(a->words[word] != b->words[word]) << word;
    }
    return words;
}

/*
 * Sets `found` against the expected value in one of `words`, or the first if there are none. A word
 * of the last commit is best, as that is the commit whose writer the finding names.
 */
static struct finding difference(enum finding_kind kind, const struct line_state *state,
                                 const struct line_value *found, unsigned words)
{
    if ((words & state->written_words) != 0) {
        words &= state->written_words;
    }
    unsigned word = words != 0 ? lowest_bit(words) : 0;
    return (struct finding){
        .kind = kind,
        .address = line_address(state->line) + (uint64_t)word * WORD_BYTES,
        .expected = {state->expected.words[word], state->expected.version},
        .found = {found->words[word], found->version},
    };
}

/* Lays the record's bytes and version over a line's value. */
static void apply(struct line_value *value, const struct reader *reader)
{
    const uint8_t *from = reader->words;
    FOR_EACH_BIT (word, touched_words(reader->record.mask)) {
        uint8_t bytes = word_bytes(reader->record.mask, word);
        if (bytes == UINT8_MAX) {
            memcpy(&value->words[word], from, WORD_BYTES);
        } else {
            line_merge((uint8_t *)&value->words[word], from, bytes);
        }
        from += WORD_BYTES;
    }
    value->version = reader->record.version;
}

static bool on_first_base(struct replay *replay, const struct reader *reader)
{
    uint32_t index = replay->index_of_line.count;
    if (index == replay->line_budget) {
        return false;
    }
    replay->lines =
        mem_grow(replay->lines, &replay->line_capacity, (size_t)index + 1, sizeof *replay->lines);
    struct line_state *state = &replay->lines[index];
    *state = (struct line_state){.line = reader->record.line, .home = (uint8_t)mn_of(reader)};
    apply(&state->memory, reader);
    state->expected = state->memory;
    map_put(&replay->index_of_line, state->line, index + 1);
    replay->tally.report.lines++;
    return true;
}

/* A commit out of sequence still sets the version, so that those after it are not blamed too. */
static void on_commit(struct replay *replay, const struct reader *reader, struct line_state *state)
{
    const struct journal_record *record = &reader->record;
    if (record->version != state->expected.version + 1) {
        add_finding(replay, reader, state,
                    (struct finding){
                        .kind = FINDING_WRONG_COMMIT,
                        .address = line_address(state->line),
                        .expected.version = state->expected.version + 1,
                        .found.version = record->version,
                    });
    }
    apply(&state->expected, reader);
    state->written = true;
    state->written_ps = record->time_ps;
    state->written_words = (uint8_t)touched_words(record->mask);
    state->writer = (uint8_t)reader->source->node;
    state->writer_core = record->core;
    state->unchecked_commit = true;
    mark_pending(replay, state);
}

static void on_load(struct replay *replay, const struct reader *reader,
                    const struct line_state *state)
{
    struct line_value seen = state->expected;
    apply(&seen, reader);
    unsigned words = differing_words(&seen, &state->expected);
    if (words != 0 || seen.version != state->expected.version) {
        words = words != 0 ? words : touched_words(reader->record.mask);
        add_finding(replay, reader, state, difference(FINDING_WRONG_LOAD, state, &seen, words));
    }
}

static void on_mn_record(struct replay *replay, const struct reader *reader,
                         struct line_state *state)
{
    if (reader->record.kind == JOURNAL_BASE) {
        reject(replay, reader, FINDING_SECOND_BASE);
    } else if (mn_of(reader) != state->home) {
        reject(replay, reader, FINDING_NOT_HOME);
    } else if (reader->record.kind == JOURNAL_IMAGE) {
        apply(&state->memory, reader);
        mark_pending(replay, state);
    } else {
        state->unvouched = true;
        mark_pending(replay, state); /* so that the mark ends with the checkpoint it is for */
    }
}

static void check_memory(struct replay *replay, const struct reader *reader,
                         const struct line_state *state)
{
    unsigned words = differing_words(&state->memory, &state->expected);
    enum finding_kind kind = FINDING_WRONG_BYTES;
    if (state->memory.version > state->expected.version) {
        kind = FINDING_UNCOMMITTED;
    } else if (words == 0) {
        return; /* even if memory is behind, it lacks nothing that a load could see */
    } else if (state->memory.version < state->expected.version) {
        kind = state->unvouched ? FINDING_UNVOUCHED_LOSS : FINDING_LOSS;
    }
    add_finding(replay, reader, state, difference(kind, state, &state->memory, words));
}

/* This holds whoever wrote the line last, so it is checked even if the line is not covered. */
static void check_flushes(struct replay *replay, const struct reader *reader,
                          const struct line_state *state)
{
    uint64_t owed = owed_version(&replay->owed, state->line);
    if (state->memory.version < owed) {
        replay->tally.report.flushed_lines_lost++;
        add_finding(replay, reader, state,
                    (struct finding){
                        .kind = FINDING_FLUSHED_LOSS,
                        .address = line_address(state->line),
                        .expected.version = owed,
                        .found.version = state->memory.version,
                    });
        owed_forget(&replay->owed, state->line);
    }
}

/* The run goes on from what memory holds, right or wrong; so does the replay. */
static void settle(struct replay *replay, struct line_state *state)
{
    if (state->memory.version < state->expected.version) {
        owed_forget(&replay->owed, state->line);
    }
    state->expected = state->memory;
    state->unchecked_commit = false;
    state->pending = false;
    state->unvouched = false;
}

static void on_checkpoint(struct replay *replay, const struct reader *reader)
{
    unsigned mn = mn_of(reader);
    uint64_t exempt_cns = reader->record.version;
    struct pending *pending = &replay->pending[mn];
    size_t kept = 0;
    for (size_t i = 0; i < pending->count; i++) {
        struct line_state *state = &replay->lines[pending->indexes[i]];
        check_flushes(replay, reader, state);
        if (state->unchecked_commit && has_bit(exempt_cns, state->writer)) {
            pending->indexes[kept++] = pending->indexes[i];
        } else {
            check_memory(replay, reader, state);
            settle(replay, state);
        }
    }
    pending->count = kept;
    replay->fully_checked_mns &= ~bit(mn);
    replay->fully_checked_mns |= exempt_cns == 0 ? bit(mn) : 0;
    /* Every pass sees every checkpoint, and the first counts it. */
    replay->tally.report.checkpoints += replay->share.first == 0;
}

static bool on_line_record(struct replay *replay, const struct reader *reader)
{
    unsigned kind = reader->record.kind;
    replay->tally.report.commits += kind == JOURNAL_COMMIT;
    replay->tally.report.loads += kind == JOURNAL_LOAD;
    uint32_t slot = map_get(&replay->index_of_line, reader->record.line);
    if (slot == 0 && kind == JOURNAL_BASE) {
        return on_first_base(replay, reader);
    }
    if (kind == JOURNAL_FLUSH) {
        replay->tally.report.flushes++;
        if (slot != 0) { /* else nobody has used the line yet */
            owed_flush(&replay->owed, reader, replay->lines[slot - 1].expected.version);
        }
    } else if (slot == 0) {
        reject(replay, reader, FINDING_NO_BASE);
    } else if (kind == JOURNAL_COMMIT) {
        on_commit(replay, reader, &replay->lines[slot - 1]);
    } else if (kind == JOURNAL_LOAD) {
        on_load(replay, reader, &replay->lines[slot - 1]);
    } else {
        on_mn_record(replay, reader, &replay->lines[slot - 1]);
    }
    return true;
}

bool replay_record(struct replay *replay, const struct reader *reader)
{
    replay->position++;
    if (reader->record.kind == JOURNAL_CHECKPOINT) {
        on_checkpoint(replay, reader);
        return true;
    }
    if (reader->record.kind == JOURNAL_FENCE) {
        owed_fence(&replay->owed, reader);
        return true;
    }
    return !in_share(replay->share, reader->record.line) || on_line_record(replay, reader);
}

void replay_prefetch(const struct replay *replay, const struct reader *reader)
{
    uint32_t line = reader->record.line;
    uint32_t slot = in_share(replay->share, line) ? map_get(&replay->index_of_line, line) : 0;
    if (slot != 0) {
        const struct line_state *state = &replay->lines[slot - 1];
        __builtin_prefetch(state);
        __builtin_prefetch(&state->expected.version);
        __builtin_prefetch(&state->writer);
    }
}

bool replay_is_final(const struct replay *replay, uint64_t mns)
{
    FOR_EACH_BIT (mn, mns) {
        if (!has_bit(replay->fully_checked_mns, mn) || replay->pending[mn].count > 0) {
            return false;
        }
    }
    return true;
}

void replay_free(struct replay *replay)
{
    for (unsigned mn = 0; mn < MAX_MNS; mn++) {
        free(replay->pending[mn].indexes);
    }
    owed_free(&replay->owed);
    map_free(&replay->index_of_line);
    free(replay->lines);
}
