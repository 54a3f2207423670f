#include "cn_daemon/guest/streams.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "cn_daemon/guest/mappings.h"
#include "cn_daemon/guest/memory.h"
#include "cn_daemon/guest/scheduler.h"

enum {
    FIRST_EMULATOR_FD = 128,
    BYTES_PER_FRAME = 1 << 20,
    LONGEST_POLL_MS = 100,
};

/* The linker sends every call of these, under each of glibc's names for them, to the wrappers. */
ssize_t __wrap_read(int fd, void *to, size_t size);
ssize_t __wrap_write(int fd, const void *from, size_t size);
ssize_t __wrap___read(int fd, void *to, size_t size) __attribute__((alias("__wrap_read")));
ssize_t __wrap___write(int fd, const void *from, size_t size)
    __attribute__((alias("__wrap_write")));

/* By descriptor. The program's 1 and 2 are empty files, which it may duplicate or replace. */
static struct {
    int emulator_fd;
    dev_t device;
    ino_t inode;
} outputs[STDERR_FILENO + 1] = {{.emulator_fd = 0}, {.emulator_fd = 1}, {.emulator_fd = 2}};

static bool is_reserved[FIRST_EMULATOR_FD];
static size_t bytes_sent;

/*
 * The program then gets the same descriptors on every engine, however many the emulator has open.
 */
void streams_reserve(void)
{
    int fd;
    while ((fd = open("/dev/null", O_RDONLY | O_CLOEXEC)) >= 0 && fd < FIRST_EMULATOR_FD) {
        is_reserved[fd] = fd > STDERR_FILENO;
    }
    if (fd >= 0) {
        close(fd);
    }
}

static bool replace_output(int fd)
{
    struct stat about;
    int emulator_fd = fcntl(fd, F_DUPFD_CLOEXEC, FIRST_EMULATOR_FD);
    int empty = memfd_create("recxl-output", 0);
    if (emulator_fd < 0 || empty < 0 || fstat(empty, &about) != 0 || dup2(empty, fd) < 0) {
        return false;
    }
    close(empty);
    outputs[fd].emulator_fd = emulator_fd;
    outputs[fd].device = about.st_dev;
    outputs[fd].inode = about.st_ino;
    return true;
}

/* Standard output is line-buffered, as on a terminal, so that a printed line outlives a crash. */
bool streams_hand_over(void)
{
    static char buffer[BUFSIZ];
    for (int fd = 0; fd < FIRST_EMULATOR_FD; fd++) {
        if (is_reserved[fd]) {
            close(fd);
        }
    }
    return replace_output(STDOUT_FILENO) && replace_output(STDERR_FILENO) &&
           setvbuf(stdout, buffer, _IOLBF, sizeof buffer) == 0;
}

/* NOTE_KINDS if the descriptor is for a real file. */
static enum note_kind output_kind(int fd)
{
    struct stat about;
    if (fstat(fd, &about) != 0) {
        return NOTE_KINDS;
    }
    for (int output = STDOUT_FILENO; output <= STDERR_FILENO; output++) {
        if (about.st_dev == outputs[output].device && about.st_ino == outputs[output].inode) {
            return output == STDOUT_FILENO ? NOTE_OUTPUT : NOTE_ERROR_OUTPUT;
        }
    }
    return NOTE_KINDS;
}

static void send_output(enum note_kind kind, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0, part; at < size; at += part) {
        part = min_u64(size - at, BYTES_PER_FRAME);
        host_note(now.cpu->host->cn,
                  (struct note){.kind = kind, .bytes = bytes + at, .size = part});
        bytes_sent += part + sizeof(struct note);
        if (bytes_sent >= BYTES_PER_FRAME) {
            bytes_sent = 0;
            scheduler_end_step();
        }
    }
}

static ssize_t write_at(int fd, const void *from, size_t size, off_t offset)
{
    uint8_t *bounce = is_in_model((uintptr_t)from) ? mem_alloc(size + LINE_BYTES, 1) : NULL;
    if (bounce != NULL) {
        /* The target's lines decide how the loads are split, and the host's malloc must not. */
        from = recxl_copy(bounce + -(uintptr_t)bounce % LINE_BYTES, from, size);
    }
    enum note_kind kind = output_kind(fd);
    ssize_t written = (ssize_t)size;
    if (kind != NOTE_KINDS) {
        send_output(kind, from, size);
    } else {
        mappings_check_size(fd);
        written = syscall(offset < 0 ? SYS_write : SYS_pwrite64, fd, from, size, offset);
    }
    if (kind == NOTE_KINDS && written > 0) {
        mappings_after_write(fd, offset, (size_t)written);
    }
    free(bounce);
    return written;
}

/*
 * A daemon that blocked on a slow pipe or a terminal would be fenced, so this waits in short turns.
 */
static void await_input(int fd)
{
    int wait_ms = (int)min_u64(now.config->sw.timeout_ps / PS_PER_MS / 4, LONGEST_POLL_MS);
    while (fd >= 0 && poll(&(struct pollfd){fd, POLLIN, 0}, 1, wait_ms) == 0 &&
           (fcntl(fd, F_GETFL) & O_NONBLOCK) == 0) {
        scheduler_end_step();
    }
}

static ssize_t read_at(int fd, void *to, size_t size, off_t offset)
{
    await_input(fd);
    mappings_before_read(fd, offset, size);
    void *bounce = is_in_model((uintptr_t)to) ? mem_alloc(size, 1) : NULL;
    ssize_t got = syscall(offset < 0 ? SYS_read : SYS_pread64, fd, bounce != NULL ? bounce : to,
                          size, offset);
    if (bounce != NULL && got > 0) {
        recxl_copy(to, bounce, (size_t)got);
    }
    free(bounce);
    return got;
}

ssize_t recxl_sys_transfer(int fd, void *bytes, size_t size, off_t offset, bool writes)
{
    recxl_sys_enter_libc();
    ssize_t moved = writes ? write_at(fd, bytes, size, offset) : read_at(fd, bytes, size, offset);
    recxl_sys_leave_libc();
    return moved;
}

ssize_t __wrap_write(int fd, const void *from, size_t size)
{
    if (!is_program_call()) {
        return syscall(SYS_write, fd > 0 && fd <= STDERR_FILENO ? outputs[fd].emulator_fd : fd,
                       from, size);
    }
    now.thread->in_libc_call = false;
    ssize_t written = write_at(fd, from, size, -1);
    now.thread->in_libc_call = now.thread->has_moved_bytes = true;
    return written;
}

ssize_t __wrap_read(int fd, void *to, size_t size)
{
    if (!is_program_call()) {
        return syscall(SYS_read, fd, to, size);
    }
    now.thread->in_libc_call = false;
    ssize_t got = read_at(fd, to, size, -1);
    now.thread->in_libc_call = now.thread->has_moved_bytes = true;
    return got;
}
