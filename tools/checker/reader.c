#include "tools/checker/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "libnode/ids.h"

#define RECORD_BYTES sizeof(struct journal_record)
#define MAX_RECORD_BYTES (RECORD_BYTES + LINE_BYTES)
#define PREFETCH_BYTES 256

/* Puts the journal's name in front of the error. */
static bool prefix_error(const struct reader *reader, struct error *error)
{
    const struct check_source *source = reader->source;
    if (source->path != NULL) {
        return error_prefix(error, "%s: ", source->path);
    }
    return error_prefix(error, "the journal of %s: ", node_name(source->node).text);
}

static bool read_range(int fd, uint64_t offset_bytes, uint8_t *to, size_t *size_bytes)
{
    size_t done_bytes = 0;
    while (done_bytes < *size_bytes) {
        ssize_t got_bytes = pread(fd, to + done_bytes, *size_bytes - done_bytes,
                                  (off_t)(offset_bytes + done_bytes));
        if (got_bytes > 0) {
            done_bytes += (size_t)got_bytes;
        } else if (got_bytes == 0) {
            *size_bytes = done_bytes;
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

/* The file is opened for each segment: a run can have more journals than we have descriptors. */
static bool load_from_file(struct reader *reader, struct error *error)
{
    if (reader->file_buffer == NULL) { /* no later segment needs more than the first */
        reader->file_buffer = mem_resize(NULL, reader->segment_bytes, 1);
    }
    reader->segment = reader->file_buffer;
    /* Without O_NONBLOCK, a FIFO in a journal's place would hang the check. */
    int fd = open(reader->source->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0) {
        return error_set(error, "cannot open: %s", strerror(errno));
    }
    bool ok =
        read_range(fd, reader->segment_offset_bytes, reader->file_buffer, &reader->segment_bytes) ||
        error_set(error, "cannot read: %s", strerror(errno));
    close(fd);
    return ok;
}

/* Takes no more of the segment than a header and the records that are left could fill. */
static bool load_segment(struct reader *reader, uint64_t offset_bytes, struct error *error)
{
    const struct check_source *source = reader->source;
    uint64_t records = min_u64(reader->records_left, JOURNAL_SEGMENT_BYTES);
    reader->segment_offset_bytes = offset_bytes;
    reader->segment_bytes =
        min_u64(RECORD_BYTES + records * MAX_RECORD_BYTES, JOURNAL_SEGMENT_BYTES);
    reader->used_bytes = 0;
    if (source->path != NULL) {
        return load_from_file(reader, error);
    }
    size_t left_bytes = source->size - min_u64(offset_bytes, source->size);
    reader->segment_bytes = min_u64(reader->segment_bytes, left_bytes);
    reader->segment = left_bytes > 0 ? source->bytes + offset_bytes : NULL;
    return true;
}

static bool read_header(struct reader *reader, struct error *error)
{
    struct journal_record header;
    if (reader->segment_bytes < sizeof header) {
        return error_set(error, "too short for a journal's header");
    }
    memcpy(&header, reader->segment, sizeof header);
    if (header.kind != JOURNAL_HEADER || header.version != JOURNAL_MAGIC) {
        return error_set(error, "not a journal");
    }
    if (header.line != JOURNAL_FORMAT) {
        return error_set(error, "has format %" PRIu32 ", and this checker reads format %d",
                         header.line, JOURNAL_FORMAT);
    }
    if (header.time_ps != 0 || header.mask != 0 || header.reserved != 0 ||
        header.core >= SWITCH_ID) {
        return error_set(error, "the header is malformed");
    }
    if (header.core != reader->source->node) {
        return error_set(error, "written by %s, not by %s", node_name(header.core).text,
                         node_name(reader->source->node).text);
    }
    reader->used_bytes = sizeof header;
    return true;
}

bool reader_open(struct reader *reader, const struct check_source *source, struct error *error)
{
    *reader = (struct reader){.source = source, .records_left = source->records};
    return (load_segment(reader, 0, error) && read_header(reader, error)) ||
           prefix_error(reader, error);
}

/* Zeroes are padding only where a record might not have fitted; earlier, they end the journal. */
static bool at_padding(const struct reader *reader)
{
    static const uint8_t zeroes[MAX_RECORD_BYTES];
    size_t room_bytes = JOURNAL_SEGMENT_BYTES - reader->used_bytes;
    return room_bytes < MAX_RECORD_BYTES && reader->segment_bytes == JOURNAL_SEGMENT_BYTES &&
           memcmp(reader->segment + reader->used_bytes, zeroes, room_bytes) == 0;
}

static const char *cn_record_flaw(const struct journal_record *record)
{
    bool has_bytes = record->kind == JOURNAL_COMMIT || record->kind == JOURNAL_LOAD;
    if (!has_bytes && record->kind != JOURNAL_FLUSH && record->kind != JOURNAL_FENCE) {
        return "a CN writes no record of its kind";
    }
    if (!has_bytes && record->mask != 0) {
        return "its mask does not suit its kind";
    }
    return record->core >= MAX_CORES ? "no CN has such a core" : NULL;
}

static const char *mn_record_flaw(const struct journal_record *record)
{
    bool has_line = record->kind == JOURNAL_BASE || record->kind == JOURNAL_IMAGE;
    if (!has_line && record->kind != JOURNAL_UNVOUCHED && record->kind != JOURNAL_CHECKPOINT) {
        return "an MN writes no record of its kind";
    }
    if (record->mask != (has_line ? WHOLE_LINE : 0)) {
        return "its mask does not suit its kind";
    }
    if (record->kind == JOURNAL_BASE && record->version != 0) {
        return "a base must be version 0";
    }
    return record->core != 0 ? "an MN has no cores" : NULL;
}

/* Returns what is wrong with the current record, or NULL. */
static const char *record_flaw(const struct reader *reader, uint64_t previous_ps)
{
    const struct journal_record *record = &reader->record;
    if (record->reserved != 0) {
        return "its reserved field is not zero";
    }
    if (record->time_ps < previous_ps) {
        return "its time goes back";
    }
    if (record->line >= MAX_LINES) {
        return "its line is beyond the largest heap";
    }
    return is_cn(reader->source->node) ? cn_record_flaw(record) : mn_record_flaw(record);
}

static bool ends_early(const struct reader *reader, struct error *error)
{
    uint64_t promised = reader->source->records;
    return error_set(error, "ends after %" PRIu64 " of its %" PRIu64 " records",
                     promised - reader->records_left, promised);
}

static bool malformed(const struct reader *reader, const char *flaw, struct error *error)
{
    return error_set(error, "record %" PRIu64 ", at byte %" PRIu64 ", is malformed: %s",
                     reader->source->records - reader->records_left + 1,
                     reader->segment_offset_bytes + reader->used_bytes, flaw);
}

/* The current record is not wholly at hand. */
static bool cut_short(const struct reader *reader, struct error *error)
{
    if (reader->segment_bytes == JOURNAL_SEGMENT_BYTES) {
        return malformed(reader, "it runs past the end of its segment", error);
    }
    return ends_early(reader, error);
}

static bool read_record(struct reader *reader, struct error *error)
{
    size_t left_bytes = reader->segment_bytes - reader->used_bytes;
    if (left_bytes < RECORD_BYTES) {
        return cut_short(reader, error);
    }
    uint64_t previous_ps = reader->record.time_ps;
    const uint8_t *start = reader->segment + reader->used_bytes;
    memcpy(&reader->record, start, RECORD_BYTES);
    if (reader->record.kind == JOURNAL_PADDING) {
        return ends_early(reader, error);
    }
    const char *flaw = record_flaw(reader, previous_ps);
    if (flaw != NULL) {
        return malformed(reader, flaw, error);
    }
    size_t size_bytes =
        RECORD_BYTES + (size_t)count_bits(touched_words(reader->record.mask)) * WORD_BYTES;
    if (left_bytes < size_bytes) {
        return cut_short(reader, error);
    }
    reader->words = start + RECORD_BYTES;
    reader->used_bytes += size_bytes;
    reader->records_left--;
    /* The hardware's own prefetcher loses track when many journals are read in turn. */
    __builtin_prefetch(start + min_u64(PREFETCH_BYTES, left_bytes));
    return true;
}

bool reader_next(struct reader *reader, struct error *error)
{
    ASSERT(reader->records_left > 0);
    if (at_padding(reader) &&
        !load_segment(reader, reader->segment_offset_bytes + JOURNAL_SEGMENT_BYTES, error)) {
        return prefix_error(reader, error);
    }
    return read_record(reader, error) || prefix_error(reader, error);
}

void reader_close(struct reader *reader)
{
    free(reader->file_buffer);
    reader->file_buffer = NULL;
}
