#include "tools/recxl-cc/driver/workshop.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/common/interrupt.h"
#include "tools/common/process.h"

bool workshop_open(struct workshop *workshop, struct error *error)
{
    const char *temporary = getenv("TMPDIR");
    char *self = realpath("/proc/self/exe", NULL);
    if (self == NULL) {
        return error_set(error, "cannot find this program's folder: %s", strerror(errno));
    }
    workshop->parts = mem_printf("%.*s/../lib/recxl", (int)(strrchr(self, '/') - self), self);
    free(self);
    /* The tool in hand gets a signal too, or is left to finish. Then the files can be removed. */
    interrupt_catch_unless_ignored();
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
    interrupt_release_and_raise();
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

bool tool_run(const struct workshop *workshop, struct words *command, struct buffer *output)
{
    const char *tool = command->items[0];
    const struct process_io io = {STDIN_FILENO, output != NULL ? FD_CAPTURE : STDOUT_FILENO,
                                  output != NULL ? FD_CAPTURE : STDERR_FILENO};
    int status = interrupt_signal() == 0 ? process_run(command->items, io, output) : -1;
    if (status < 0 && interrupt_signal() == 0) {
        complain(workshop, "cannot run %s: %s; it comes with Debian's %s", tool, strerror(errno),
                 word_matches(tool, "clang*") ? "clang-19" : "binutils");
    } else if (WIFSIGNALED(status) && interrupt_signal() == 0) {
        complain(workshop, "%s died: %s", tool, strsignal(WTERMSIG(status)));
    }
    words_free(command);
    return status == 0;
}

bool file_write(const struct workshop *workshop, const char *path, const struct buffer *text)
{
    FILE *file = fopen(path, "we");
    bool ok =
        file != NULL && (text->size == 0 || fwrite(text->bytes, 1, text->size, file) == text->size);
    ok = (file == NULL || fclose(file) == 0) && ok;
    return ok || complain(workshop, "cannot write %s: %s", path, strerror(errno));
}
