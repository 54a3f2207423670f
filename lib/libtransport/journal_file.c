#include "libtransport/journal_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include "libtransport/folder.h"

/* Only one segment is mapped at a time, so a long journal does not make its node any larger. */
struct journal_file {
    struct journal journal;
    char *path;
    int fd;
    uint8_t *segment;
    off_t segment_at;
};

/*
 * The blocks are claimed first: a store into a hole on a full disk would be a SIGBUS. Writing
 * zeroes also puts the pages in the cache, in one go; after posix_fallocate each would fault in by
 * itself, which on ext4 takes four times as long.
 */
static bool claim_segment(const struct journal_file *file)
{
    static const uint8_t ZEROES[4096];
    struct iovec parts[JOURNAL_SEGMENT_BYTES / sizeof ZEROES];
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        parts[i] = (struct iovec){(void *)ZEROES, sizeof ZEROES};
    }
    for (size_t done = 0; done < JOURNAL_SEGMENT_BYTES;) {
        size_t left = JOURNAL_SEGMENT_BYTES - done;
        size_t count = (left + sizeof ZEROES - 1) / sizeof ZEROES;
        parts[0].iov_len = left - (count - 1) * sizeof ZEROES;
        ssize_t put = TEMP_FAILURE_RETRY(
            pwritev(file->fd, parts, (int)count, file->segment_at + (off_t)done));
        if (put < 0) {
            return false;
        }
        done += (size_t)put;
    }
    return true;
}

static bool map_segment(struct journal_file *file, struct error *error)
{
    if (!claim_segment(file)) {
        return error_set(error, "cannot extend the journal %s: %s", file->path, strerror(errno));
    }
    file->segment = mmap(NULL, JOURNAL_SEGMENT_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file->fd,
                         file->segment_at);
    return file->segment != MAP_FAILED ||
           error_set(error, "cannot map the journal %s: %s", file->path, strerror(errno));
}

static uint8_t *next_segment(struct journal *journal)
{
    struct journal_file *file = (struct journal_file *)journal;
    if (journal->cursor == NULL) {
        return file->segment; /* mapped on opening, where a failure can still be returned */
    }
    munmap(file->segment, JOURNAL_SEGMENT_BYTES);
    file->segment_at += (off_t)JOURNAL_SEGMENT_BYTES;
    struct error error;
    if (!map_segment(file, &error)) {
        fprintf(stderr, "%s: %s; --check off needs no journal\n", program_invocation_short_name,
                error.text);
        _Exit(EXIT_CLUSTER_FAILED);
    }
    return file->segment;
}

/* An old file is replaced rather than cut, as a leftover process may still have it mapped. */
static bool create_file(struct journal_file *file, struct error *error)
{
    unlink(file->path);
    file->fd = open(file->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
    return file->fd >= 0 ||
           error_set(error, "cannot create the journal %s: %s", file->path, strerror(errno));
}

static void free_file(struct journal_file *file)
{
    if (file->fd >= 0) {
        close(file->fd);
    }
    free(file->path);
    free(file);
}

struct journal *journal_file_open(const char *dir, unsigned id, unsigned generation,
                                  struct error *error)
{
    struct journal_file *file = mem_alloc(1, sizeof *file);
    file->path = mem_printf("%s/%s", dir, journal_name(id, generation).text);
    file->fd = -1;
    if (!folder_create(dir, "journals", error) || !create_file(file, error) ||
        !map_segment(file, error)) {
        free_file(file);
        return NULL;
    }
    journal_start(&file->journal, next_segment, id);
    return &file->journal;
}

void journal_file_close(struct journal *journal)
{
    if (journal == NULL) {
        return;
    }
    struct journal_file *file = (struct journal_file *)journal;
    munmap(file->segment, JOURNAL_SEGMENT_BYTES);
    /* This only saves space: the zeroes after the last record are a valid end too. */
    off_t size = file->segment_at + (off_t)(JOURNAL_SEGMENT_BYTES - journal->room);
    while (ftruncate(file->fd, size) != 0 && errno == EINTR) {
    }
    free_file(file);
}

struct journal *journal_files_open(void *context, unsigned id, unsigned generation,
                                   struct error *error)
{
    struct journal_files *files = context;
    struct journal *journal = journal_file_open(files->dir, id, generation, error);
    if (journal != NULL) {
        files->items =
            mem_grow(files->items, &files->capacity, files->count + 1, sizeof(struct journal *));
        files->items[files->count++] = journal;
    }
    return journal;
}

void journal_files_close(struct journal_files *files)
{
    for (size_t i = 0; i < files->count; i++) {
        journal_file_close(files->items[i]);
    }
    free(files->items);
}
