/* Calls whose results must be in the shared heap, or whose buffers the kernel cannot reach. */
#include <dirent.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/uio.h>
#include <unistd.h>

#include "tools/recxl-cc/support/support.h"

enum {
    CHUNK_BYTES = 16 << 10
};

LIBC(void, free, (void *block));
LIBC(ssize_t, getdelim, (NOT_KEPT char **line, NOT_KEPT size_t *room, int end, FILE *file));
LIBC(int, setvbuf, (FILE * file, char *buffer, int mode, size_t size));
LIBC(int, fsync, (int fd));
LIBC(int, fallocate, (int fd, int mode, off_t offset, off_t size));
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

/* NOLINTBEGIN(bugprone-macro-parentheses): it takes lists of parameters */
/* The C library's function returns a static buffer, which only cn0 has. */
#define WITH_SHARED_RESULT(name, parameters, arguments, is_static)              \
    LIBC(char *, name, parameters);                                             \
    char *name parameters                                                       \
    {                                                                           \
        recxl_sys_enter_libc();                                                 \
        char *text = libc_##name arguments;                                     \
        return is_static ? share(text, false) : (recxl_sys_leave_libc(), text); \
    }

WITH_SHARED_RESULT(getlogin, (void), (), true)
WITH_SHARED_RESULT(ttyname, (int fd), (fd), true)
WITH_SHARED_RESULT(ctermid, (char *to), (to), to == NULL)
WITH_SHARED_RESULT(tmpnam, (char to[L_tmpnam]), (to), to == NULL)
WITH_SHARED_RESULT(ecvt, (double x, int digits, int *point, int *sign), (x, digits, point, sign),
                   true)
WITH_SHARED_RESULT(fcvt, (double x, int digits, int *point, int *sign), (x, digits, point, sign),
                   true)
/* NOLINTEND(bugprone-macro-parentheses) */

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

ssize_t pread(int fd, void *to, size_t size, off_t offset)
{
    pthread_testcancel();
    return offset < 0 ? support_fail(EINVAL) : recxl_sys_transfer(fd, to, size, offset, false);
}

ssize_t pwrite(int fd, const void *from, size_t size, off_t offset)
{
    pthread_testcancel();
    return offset < 0 ? support_fail(EINVAL)
                      : recxl_sys_transfer(fd, (void *)from, size, offset, true);
}

static ssize_t move_parts(int fd, const struct iovec *parts, int count, off_t offset, bool writes)
{
    ssize_t done = 0;
    pthread_testcancel();
    recxl_sys_enter_libc();
    for (int i = 0; i < count; i++) {
        ssize_t moved = recxl_sys_transfer(fd, parts[i].iov_base, parts[i].iov_len,
                                           offset < 0 ? -1 : offset + done, writes);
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
    return move_parts(fd, parts, count, -1, false);
}

ssize_t writev(int fd, const struct iovec *parts, int count)
{
    return move_parts(fd, parts, count, -1, true);
}

ssize_t preadv(int fd, const struct iovec *parts, int count, off_t offset)
{
    return offset < 0 ? support_fail(EINVAL) : move_parts(fd, parts, count, offset, false);
}

ssize_t pwritev(int fd, const struct iovec *parts, int count, off_t offset)
{
    return offset < 0 ? support_fail(EINVAL) : move_parts(fd, parts, count, offset, true);
}

/* std::filesystem::copy_file uses it. */
ssize_t sendfile(int to, int from, off_t *offset, size_t size)
{
    char chunk[CHUNK_BYTES];
    size_t done = 0;
    ssize_t moved = 1;
    recxl_sys_enter_libc();
    while (done < size && moved > 0) {
        moved =
            recxl_sys_transfer(from, chunk, size - done < CHUNK_BYTES ? size - done : CHUNK_BYTES,
                               offset != NULL ? *offset + (off_t)done : -1, false);
        moved = moved > 0 ? recxl_sys_transfer(to, chunk, (size_t)moved, -1, true) : moved;
        done += moved > 0 ? (size_t)moved : 0;
    }
    recxl_sys_leave_libc();
    if (offset != NULL) {
        *offset += (off_t)done;
    }
    return moved < 0 && done == 0 ? -1 : (ssize_t)done;
}

int fsync(int fd)
{
    pthread_testcancel();
    recxl_sys_enter_libc();
    recxl_sys_save_file(fd);
    int result = libc_fsync(fd);
    recxl_sys_leave_libc();
    return result;
}

int truncate(const char *path, off_t size)
{
    int fd = open(path, O_WRONLY);
    int result = fd >= 0 ? ftruncate(fd, size) : -1;
    if (fd >= 0) {
        close(fd);
    }
    return result;
}

int fallocate(int fd, int mode, off_t offset, off_t size)
{
    if ((mode & ~FALLOC_FL_KEEP_SIZE) != 0) {
        recxl_sys_refuse("fallocate() to change a file's bytes");
    }
    return libc_fallocate(fd, mode, offset, size);
}

ALSO(recxl_sys_resize, ftruncate);
ALSO(recxl_sys_resize, ftruncate64);
ALSO(truncate, truncate64);
ALSO(fallocate, fallocate64);
ALSO(fsync, fdatasync);
ALSO(pread, pread64);
ALSO(pwrite, pwrite64);
ALSO(preadv, preadv64);
ALSO(pwritev, pwritev64);
ALSO(sendfile, sendfile64);
