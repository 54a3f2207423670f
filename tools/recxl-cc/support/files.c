/* Calls whose results must be in the shared heap, or whose buffers the kernel cannot reach. */
#include <dirent.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include "tools/recxl-cc/support/support.h"

enum {
    PAGE = 4096,
    CHUNK_BYTES = 16 << 10,
};

LIBC(void, free, (void *block));
LIBC(ssize_t, getdelim, (NOT_KEPT char **line, NOT_KEPT size_t *room, int end, FILE *file));
LIBC(int, setvbuf, (FILE * file, char *buffer, int mode, size_t size));
LIBC(ssize_t, pread, (int fd, NOT_KEPT void *to, size_t size, off_t offset));
LIBC(ssize_t, pwrite, (int fd, NOT_KEPT const void *from, size_t size, off_t offset));
LIBC(struct dirent *, readdir, (DIR * folder));
LIBC(char *, realpath, (const char *path, char *resolved));
LIBC(char *, getcwd, (char *to, size_t size));
LIBC(char *, getenv, (const char *name));

/* On cn0 throughout, so that the thread migrates once, and not for each word. */
static char *share(char *text, bool frees)
{
    char *copy = text != NULL ? strdup(text) : NULL;
    if (frees) {
        libc_free(text);
    }
    recxl_sys_leave_libc();
    return copy;
}

char *getenv(const char *name)
{
    recxl_sys_enter_libc();
    return share(libc_getenv(name), false);
}

ALSO(getenv, secure_getenv);

char *realpath(const char *path, char *resolved)
{
    if (resolved != NULL) {
        return libc_realpath(path, resolved);
    }
    recxl_sys_enter_libc();
    return share(libc_realpath(path, NULL), true);
}

char *getcwd(char *to, size_t size)
{
    if (to != NULL) {
        return libc_getcwd(to, size);
    }
    recxl_sys_enter_libc();
    return share(libc_getcwd(NULL, 0), true);
}

/* NOLINTBEGIN(clang-analyzer-unix.Malloc): it adds its own model of getdelim to this code */
ssize_t getdelim(char **line, size_t *room, int end, FILE *file)
{
    char *read = NULL;
    size_t read_room = 0;
    recxl_sys_enter_libc();
    ssize_t length = libc_getdelim(&read, &read_room, end, file);
    size_t needed = length > 0 ? (size_t)length + 1 : 1;
    if (*line == NULL || *room < needed) {
        char *grown = realloc(*line, 2 * needed);
        if (grown == NULL) {
            length = -1;
        } else {
            *line = grown;
            *room = 2 * needed;
        }
    }
    if (length >= 0) {
        memcpy(*line, read, needed);
    }
    libc_free(read);
    recxl_sys_leave_libc();
    return length;
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

ALSO(getdelim, __getdelim);

ssize_t support_getline(char **line, size_t *room, FILE *file) __asm__("getline");
ssize_t support_getline(char **line, size_t *room, FILE *file)
{
    return getdelim(line, room, '\n', file);
}

int vasprintf(char **text, const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    *text = length >= 0 ? malloc((size_t)length + 1) : NULL;
    return *text != NULL ? vsnprintf(*text, (size_t)length + 1, format, args) : -1;
}

int asprintf(char **text, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    int length = vasprintf(text, format, args);
    va_end(args);
    return length;
}

/* A buffer of the program's might be on a stack that is not on cn0, so the library makes its own.
 */
/* NOLINTNEXTLINE(readability-non-const-parameter) */
int setvbuf(FILE *file, char *buffer, int mode, size_t size)
{
    (void)buffer;
    return libc_setvbuf(file, NULL, mode, size);
}

void setbuf(FILE *file, char *buffer)
{
    setvbuf(file, buffer, buffer != NULL ? _IOFBF : _IONBF, BUFSIZ);
}

ALSO(recxl_sys_enter_libc, flockfile);
ALSO(recxl_sys_leave_libc, funlockfile);

int ftrylockfile(FILE *file)
{
    flockfile(file);
    return 0;
}

struct dirent *readdir(DIR *folder)
{
    static __thread struct dirent copy;
    recxl_sys_enter_libc();
    const struct dirent *entry = libc_readdir(folder);
    if (entry != NULL) {
        memcpy(&copy, entry, offsetof(struct dirent, d_name) + strlen(entry->d_name) + 1);
    }
    recxl_sys_leave_libc();
    return entry != NULL ? &copy : NULL;
}

ALSO(readdir, readdir64);

static ssize_t move_at(int fd, char *bytes, size_t size, off_t offset, bool writes)
{
    char chunk[CHUNK_BYTES];
    size_t done = 0;
    ssize_t moved = CHUNK_BYTES;
    recxl_sys_enter_libc();
    while (done < size && moved == CHUNK_BYTES) {
        size_t part = size - done < CHUNK_BYTES ? size - done : CHUNK_BYTES;
        if (writes) {
            __builtin_memcpy(chunk, bytes + done, part);
            moved = libc_pwrite(fd, chunk, part, offset + (off_t)done);
        } else {
            moved = libc_pread(fd, chunk, part, offset + (off_t)done);
            __builtin_memcpy(bytes + done, chunk, moved > 0 ? (size_t)moved : 0);
        }
        done += moved > 0 ? (size_t)moved : 0;
    }
    recxl_sys_leave_libc();
    return moved < 0 && done == 0 ? -1 : (ssize_t)done;
}

ssize_t pread(int fd, void *to, size_t size, off_t offset)
{
    return move_at(fd, to, size, offset, false);
}

ssize_t pwrite(int fd, const void *from, size_t size, off_t offset)
{
    return move_at(fd, (char *)from, size, offset, true);
}

ALSO(pread, pread64);
ALSO(pwrite, pwrite64);

static ssize_t move_parts(int fd, const struct iovec *parts, int count, bool writes)
{
    ssize_t done = 0;
    recxl_sys_enter_libc();
    for (int i = 0; i < count; i++) {
        ssize_t moved = writes ? write(fd, parts[i].iov_base, parts[i].iov_len)
                               : read(fd, parts[i].iov_base, parts[i].iov_len);
        done = moved < 0 && done == 0 ? -1 : done + (moved > 0 ? moved : 0);
        if (moved != (ssize_t)parts[i].iov_len) {
            break;
        }
    }
    recxl_sys_leave_libc();
    return done;
}

ssize_t readv(int fd, const struct iovec *parts, int count)
{
    return move_parts(fd, parts, count, false);
}

ssize_t writev(int fd, const struct iovec *parts, int count)
{
    return move_parts(fd, parts, count, true);
}

/* A mapping is a block of the heap, and a file is read into it. munmap gives nothing back. */
void *mmap(void *address, size_t size, int access, int flags, int fd, off_t offset)
{
    (void)address;
    bool is_file = (flags & MAP_ANONYMOUS) == 0;
    if ((flags & MAP_FIXED) || (access & PROT_EXEC) ||
        (is_file && (flags & MAP_SHARED) && (access & PROT_WRITE))) {
        recxl_sys_refuse("mmap() at a fixed address, of code, or to write to a file");
    }
    void *block = size == 0 || size > SIZE_MAX / 2
                      ? NULL
                      : support_allocate_aligned(PAGE, (size + PAGE - 1) / PAGE * PAGE, true);
    if (block == NULL || (is_file && pread(fd, block, size, offset) < 0)) {
        errno = size == 0 ? EINVAL : errno;
        free(block);
        return MAP_FAILED; /* NOLINT(performance-no-int-to-ptr) */
    }
    return block;
}

ALSO(mmap, mmap64);
