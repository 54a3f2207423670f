/*
 * The workload gets the body of a welcome on its standard input. On standard error it writes each
 * warning, and then any error, with a zero byte after it.
 */
#include "tools/engine/rehearsal.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libnode/config/program.h"
#include "libtransport/folder.h"
#include "proto/control_codec.h"

static bool write_input(const struct cluster_spec *spec, int fd)
{
    struct arena arena = {0};
    struct buffer body = {0};
    welcome_encode(&arena, &(struct welcome){*spec->config, *spec->properties, .dir = ""}, &body);
    bool ok = write_fully(fd, body.bytes, body.size) && lseek(fd, 0, SEEK_SET) == 0;
    arena_free(&arena);
    buffer_free(&body);
    return ok;
}

static bool run(const char *path, int input_fd, int said_fd, int *wait_status)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input_fd, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, said_fd, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t pid = 0;
    char *const argv[] = {(char *)path, PROGRAM_AS_REHEARSAL, NULL};
    int cause = posix_spawn(&pid, path, &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    errno = cause;
    return cause == 0 && TEMP_FAILURE_RETRY(waitpid(pid, wait_status, 0)) == pid;
}

static bool take_answer(const struct launch *launch, int said_fd, int wait_status,
                        struct error *error)
{
    struct buffer said = {0};
    char bytes[BUFSIZ];
    for (ssize_t got; (got = pread(said_fd, bytes, sizeof bytes, (off_t)said.size)) > 0;) {
        buffer_append(&said, bytes, (size_t)got);
    }
    error_set(error, "%s failed as it read its parameters", launch->program);
    const char *text = buffer_text(&said);
    for (const char *end = text + said.size; text < end; text += strlen(text) + 1) {
        if (wait_status != 0 && text + strlen(text) + 1 >= end) {
            error_set(error, "%s", text);
        } else if (launch->listener->warning != NULL) {
            launch->listener->warning(launch->listener->context, text);
        }
    }
    if (WIFSIGNALED(wait_status)) {
        error_prefix(error, "%s: ", strsignal(WTERMSIG(wait_status)));
    }
    buffer_free(&said);
    return wait_status == 0;
}

bool rehearsal_run(const struct launch *launch, struct error *error)
{
    int input_fd = memfd_create("input", MFD_CLOEXEC);
    int said_fd = memfd_create("said", MFD_CLOEXEC);
    int wait_status = 0;
    bool ok = input_fd >= 0 && said_fd >= 0 && write_input(launch->spec, input_fd) &&
                      run(launch->program, input_fd, said_fd, &wait_status)
                  ? take_answer(launch, said_fd, wait_status, error)
                  : error_set(error, "cannot run %s: %s", launch->program, strerror(errno));
    if (input_fd >= 0) {
        close(input_fd);
    }
    if (said_fd >= 0) {
        close(said_fd);
    }
    return ok;
}
