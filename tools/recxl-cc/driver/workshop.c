#include "tools/recxl-cc/driver/workshop.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const int ENDING_SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t ending_signal;

/* The tool in hand has got the signal too, or is left to finish. Then the scraps can be removed. */
static void on_signal(int number)
{
    ending_signal = number;
}

bool workshop_open(struct workshop *workshop, struct error *error)
{
    const char *temporary = getenv("TMPDIR");
    char *self = realpath("/proc/self/exe", NULL);
    if (self == NULL) {
        return error_set(error, "cannot find this program's folder: %s", strerror(errno));
    }
    workshop->parts = mem_printf("%.*s/../lib/recxl", (int)(strrchr(self, '/') - self), self);
    free(self);
    for (size_t i = 0; i < COUNT_OF(ENDING_SIGNALS); i++) {
        if (signal(ENDING_SIGNALS[i], on_signal) == SIG_IGN) {
            signal(ENDING_SIGNALS[i], SIG_IGN);
        }
    }
    workshop->scratch = mem_printf("%s/recxl-cc-XXXXXX",
                                   temporary != NULL && *temporary != '\0' ? temporary : "/tmp");
    return mkdtemp(workshop->scratch) != NULL ||
           error_set(error, "cannot create %s: %s", workshop->scratch, strerror(errno));
}

void workshop_close(struct workshop *workshop)
{
    for (size_t i = 0; i < workshop->scraps.count; i++) {
        unlink(workshop->scraps.items[i]);
    }
    if (workshop->scratch != NULL) {
        rmdir(workshop->scratch);
    }
    words_free(&workshop->scraps);
    free(workshop->scratch);
    free(workshop->parts);
    if (ending_signal != 0) {
        signal(ending_signal, SIG_DFL);
        raise(ending_signal);
    }
}

const char *workshop_scrap(struct workshop *workshop, const char *name)
{
    words_printf(&workshop->scraps, "%s/%zu-%s", workshop->scratch, workshop->scraps.count, name);
    return workshop->scraps.items[workshop->scraps.count - 1];
}

struct words clang_command(bool is_cxx)
{
    struct words command = {0};
    words_add(&command, is_cxx ? "clang++-19" : "clang-19");
    return command;
}

bool complain(const struct workshop *workshop, const char *format, ...)
{
    struct buffer text = {0};
    va_list args;
    va_start(args, format);
    buffer_vprintf(&text, format, args);
    va_end(args);
    fprintf(stderr, "%s: error: %s\n", workshop->name, buffer_text(&text));
    buffer_free(&text);
    return false;
}

static bool run(const struct workshop *workshop, struct words *command,
                const posix_spawn_file_actions_t *actions)
{
    const char *tool = command->items[0];
    pid_t pid = 0;
    int status = 0;
    int cause = ending_signal != 0
                    ? EINTR
                    : posix_spawnp(&pid, tool, actions, NULL, command->items, environ);
    bool ok = cause == 0 && TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) == pid && status == 0;
    if (cause != 0 && ending_signal == 0) {
        complain(workshop, "cannot run %s: %s; it comes with Debian's %s", tool, strerror(cause),
                 word_matches(tool, "clang*") ? "clang-19" : "binutils");
    } else if (WIFSIGNALED(status) && ending_signal == 0) {
        complain(workshop, "%s died: %s", tool, strsignal(WTERMSIG(status)));
    }
    words_free(command);
    return ok;
}

bool tool_run(const struct workshop *workshop, struct words *command)
{
    return run(workshop, command, NULL);
}

bool tool_run_quietly(struct workshop *workshop, struct words *command, struct buffer *said)
{
    int fd = open(workshop_scrap(workshop, "said"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0) {
        words_free(command);
        return complain(workshop, "cannot write in %s: %s", workshop->scratch, strerror(errno));
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fd, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fd, STDERR_FILENO);
    bool ok = run(workshop, command, &actions);
    posix_spawn_file_actions_destroy(&actions);
    char bytes[BUFSIZ];
    for (ssize_t got; (got = pread(fd, bytes, sizeof bytes, (off_t)said->size)) > 0;) {
        buffer_append(said, bytes, (size_t)got);
    }
    close(fd);
    return ok;
}

bool file_write(const struct workshop *workshop, const char *path, const struct buffer *text)
{
    FILE *file = fopen(path, "we");
    bool ok =
        file != NULL && (text->size == 0 || fwrite(text->bytes, 1, text->size, file) == text->size);
    ok = (file == NULL || fclose(file) == 0) && ok;
    return ok || complain(workshop, "cannot write %s: %s", path, strerror(errno));
}
