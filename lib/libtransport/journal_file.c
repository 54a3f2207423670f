#include "libtransport/journal_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <unistd.h>

#include "libtransport/folder.h"

/* Only one segment is mapped at a time, so a long journal does not make its node any larger. */
struct journal_file {
    struct journal journal;
    struct journal_file *older;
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
static bool map_segment(struct journal_file *file, struct error *error)
{
    static uint8_t zeroes[JOURNAL_SEGMENT_BYTES]; /* not const, so that it takes no room on disk */
    if (!write_fully(file->fd, zeroes, sizeof zeroes)) {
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
    close_if_open(file->fd);
    free(file->path);
    free(file);
}

struct journal *journal_files_open(void *context, unsigned id, unsigned generation,
                                   struct error *error)
{
    struct journal_files *files = context;
    struct journal_file *file = mem_alloc(1, sizeof *file);
    file->path = mem_printf("%s/%s", files->dir, journal_name(id, generation).text);
    file->fd = -1;
    if (!folder_create(files->dir, "journals", error) || !create_file(file, error) ||
        !map_segment(file, error)) {
        free_file(file);
        return NULL;
    }
    journal_start(&file->journal, next_segment, id);
    file->older = files->newest;
    files->newest = file;
    return &file->journal;
}

void journal_files_close(struct journal_files *files)
{
    while (files->newest != NULL) {
        struct journal_file *file = files->newest;
        files->newest = file->older;
        munmap(file->segment, JOURNAL_SEGMENT_BYTES);
        /* This only saves space: the zeroes after the last record are a valid end too. */
        off_t size = file->segment_at + (off_t)(JOURNAL_SEGMENT_BYTES - file->journal.room);
        TEMP_FAILURE_RETRY(ftruncate(file->fd, size));
        free_file(file);
    }
}
