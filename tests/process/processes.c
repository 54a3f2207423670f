#include "tests/process/processes.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libnode/buffer.h"
#include "libtransport/host_clock.h"

enum {
    MAX_PROCESSES = 128,
    MAX_WORDS = 64,
    POLL_MS = 2,
    SIGNAL_STATUS = 128,
};

struct kept {
    void *memory;
    void (*release)(void *memory);
};

static struct scratch {
    char *dir;
    struct process processes[MAX_PROCESSES];
    size_t process_count;
    struct kept *kept;
    size_t kept_count;
    size_t kept_capacity;
} scratch;

int scratch_enter(void **state)
{
    (void)state;
    const char *parent = getenv("TMPDIR");
    scratch = (struct scratch){.dir = mem_printf("%s/recxl-test-XXXXXX", parent ? parent : "/tmp")};
    bool ok = mkdtemp(scratch.dir) != NULL && chdir(scratch.dir) == 0 &&
              symlink(SOURCE_DIR, "source") == 0 && symlink(BIN_DIR, "bin") == 0 &&
              prctl(PR_SET_CHILD_SUBREAPER, 1) == 0;
    return ok ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk)
{
    (void)about;
    (void)kind;
    (void)walk;
    return remove(path);
}

int scratch_leave(void **state)
{
    (void)state;
    for (size_t i = 0; i < scratch.process_count; i++) {
        if (!has_ended(&scratch.processes[i])) {
            kill(scratch.processes[i].pid, SIGKILL);
        }
    }
    await(no_process_is_left());
    for (size_t i = 0; i < scratch.kept_count; i++) {
        scratch.kept[i].release(scratch.kept[i].memory);
    }
    bool ok = chdir("/") == 0 && nftw(scratch.dir, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0;
    free(scratch.kept);
    free(scratch.dir);
    return ok ? 0 : -1;
}

void *keep(void *memory, void (*release)(void *memory))
{
    scratch.kept =
        mem_grow(scratch.kept, &scratch.kept_capacity, scratch.kept_count + 1, sizeof(struct kept));
    scratch.kept[scratch.kept_count++] = (struct kept){memory, release};
    return memory;
}

static char *kept_text(const char *format, va_list args)
{
    struct buffer text = {0};
    buffer_vprintf(&text, format, args);
    return keep((char *)buffer_text(&text), free);
}

uint64_t patience_deadline_ns(void)
{
    return host_now_ns() + PATIENCE_S * NS_PER_S;
}

void pause_until(uint64_t deadline_ns, const char *what)
{
    if (host_now_ns() > deadline_ns) {
        fail_msg("waited in vain for: %s", what);
    }
    poll(NULL, 0, POLL_MS);
}

static void redirect(int to, int fd, const char *file)
{
    int from = fd >= 0 ? fd : open(file, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    ASSERT(from >= 0 && dup2(from, to) == to);
}

static _Noreturn void become(struct process *process, int out_fd, int err_fd)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpgid(0, 0);
    signal(SIGPIPE, SIG_DFL); /* as a shell would leave it */
    redirect(STDOUT_FILENO, out_fd, process->out_file);
    redirect(STDERR_FILENO, err_fd, process->err_file);
    char *words[MAX_WORDS] = {0};
    char *rest = process->command;
    for (size_t i = 0; rest != NULL; i++) {
        ASSERT(i + 1 < MAX_WORDS);
        words[i] = strsep(&rest, " ");
    }
    const char *program = process->command;
    execv(strchr(program, '/') != NULL ? program : mem_printf(BIN_DIR "/%s", program), words);
    perror(program);
    _exit(EXIT_FAILURE);
}

struct process *start_with(int out_fd, int err_fd, const char *command)
{
    unsigned number = (unsigned)scratch.process_count++;
    ASSERT(number < MAX_PROCESSES);
    struct process *process = &scratch.processes[number];
    ASSERT(strlen(command) < sizeof process->command);
    snprintf(process->command, sizeof process->command, "%s", command);
    snprintf(process->out_file, sizeof process->out_file, "%u.out", number);
    snprintf(process->err_file, sizeof process->err_file, "%u.err", number);
    process->pid = fork();
    ASSERT(process->pid >= 0);
    if (process->pid == 0) {
        become(process, out_fd, err_fd);
    }
    process->running = true;
    return process;
}

struct process *start(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *command = kept_text(format, args);
    va_end(args);
    return start_with(-1, -1, command);
}

bool has_ended(struct process *process)
{
    int status = 0;
    if (process->running && waitpid(process->pid, &status, WNOHANG) != 0) {
        process->running = false;
        process->status =
            WIFEXITED(status) ? WEXITSTATUS(status) : SIGNAL_STATUS + WTERMSIG(status);
    }
    return !process->running;
}

/* A sanitizer exits with 1, as a failed check does, so its report has to be looked for. */
void finish(struct process *process, int status)
{
    for (uint64_t deadline_ns = patience_deadline_ns(); !has_ended(process);) {
        pause_until(deadline_ns, process->command);
    }
    const char *said = err_of(process);
    if (process->status != status || strstr(said, "Sanitizer") || strstr(said, "runtime error")) {
        fprintf(stderr, "%s%s", out_of(process), said);
        fail_msg("`%s` ended with status %d; expected %d", process->command, process->status,
                 status);
    }
}

struct process *expect(int status, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct process *process = start_with(-1, -1, kept_text(format, args));
    va_end(args);
    finish(process, status);
    return process;
}

const char *out_of(const struct process *process)
{
    return file_text("%s", process->out_file);
}

const char *err_of(const struct process *process)
{
    return file_text("%s", process->err_file);
}

const char *file_text(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    int fd = open(kept_text(format, args), O_RDONLY | O_CLOEXEC);
    va_end(args);
    struct buffer text = {0};
    if (fd >= 0) {
        char bytes[4096];
        for (ssize_t size; (size = read(fd, bytes, sizeof bytes)) > 0;) {
            buffer_append(&text, bytes, (size_t)size);
        }
        close(fd);
    }
    return keep((char *)buffer_text(&text), free);
}

void file_write(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    ASSERT(file != NULL);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

void script_write(const char *path, const char *commands)
{
    file_write(path, keep(mem_printf("#!/bin/sh\n%s\n", commands), free));
    assert_int_equal(chmod(path, S_IRWXU), 0);
}

void copy_program(const char *name)
{
    expect(0, "/bin/cp bin/%s .", name);
}

bool no_process_is_left(void)
{
    pid_t reaped = 0;
    do {
        reaped = waitpid(-1, NULL, WNOHANG);
    } while (reaped > 0);
    return reaped < 0 && errno == ECHILD;
}

bool is_stopped(pid_t pid)
{
    return strstr(file_text("/proc/%d/status", (int)pid), "(stopped)") != NULL;
}
