#include "tools/common/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/common/interrupt.h"

/* SIGKILL ends even a stopped child. The parent may have died before the child asked for it. */
static void prepare_child(enum process_group group, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) {
        _exit(EXIT_CLUSTER_FAILED);
    }
    interrupt_forget();
    if (group != PROCESS_IN_SAME_GROUP) {
        signal(SIGTERM, SIG_DFL);
        (void)(group == PROCESS_IN_NEW_SESSION ? setsid() : setpgid(0, 0));
    }
}

/* Signals wait meanwhile, or the child could catch a SIGTERM that is meant to end it, and go on. */
pid_t process_fork(enum process_group group)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    pid_t parent = getpid();
    pid_t pid = fork();
    if (pid == 0) {
        prepare_child(group, parent);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return pid;
}

bool process_redirect(int to, int fd)
{
    fd = fd == FD_NULL ? open("/dev/null", O_RDWR | O_CLOEXEC) : fd;
    if (fd == to) {
        fcntl(fd, F_SETFD, 0); /* dup2 would leave it to be closed by the exec */
        return true;
    }
    return fd >= 0 && dup2(fd, to) >= 0;
}

/* The pipe closes at the exec, so an errno comes through it only after a failure. */
static _Noreturn void execute(char *const *argv, struct process_io io, int capture_fd, int pipe_fd)
{
    if (process_redirect(STDIN_FILENO, io.input) &&
        process_redirect(STDOUT_FILENO, io.output == FD_CAPTURE ? capture_fd : io.output) &&
        process_redirect(STDERR_FILENO, io.errors == FD_CAPTURE ? capture_fd : io.errors)) {
        /* execvp would hand a file that is no program to the shell. */
        (strchr(argv[0], '/') != NULL ? execv : execvp)(argv[0], argv);
    }
    TEMP_FAILURE_RETRY(write(pipe_fd, &errno, sizeof errno));
    _exit(EXIT_CANNOT_RUN);
}

static int run(char *const *argv, struct process_io io, int capture_fd)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return -1;
    }
    pid_t pid = process_fork(PROCESS_IN_SAME_GROUP);
    if (pid == 0) {
        execute(argv, io, capture_fd, ends[1]);
    }
    close(ends[1]);
    int status = -1;
    if (pid > 0 && TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) == pid &&
        read(ends[0], &errno, sizeof errno) > 0) {
        status = -1;
    }
    close(ends[0]);
    return status;
}

int process_run(char *const *argv, struct process_io io, struct buffer *captured)
{
    int fd = memfd_create("captured", MFD_CLOEXEC);
    if (fd < 0) {
        return -1;
    }
    int status = run(argv, io, fd);
    char bytes[BUFSIZ];
    for (ssize_t got;
         captured != NULL && (got = pread(fd, bytes, sizeof bytes, (off_t)captured->size)) > 0;) {
        buffer_append(captured, bytes, (size_t)got);
    }
    close(fd);
    return status;
}
