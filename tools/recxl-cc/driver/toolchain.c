#include "tools/recxl-cc/driver/toolchain.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/common/interrupt.h"
#include "tools/common/paths.h"
#include "tools/common/process.h"

bool toolchain_open(struct toolchain *toolchain, struct error *error)
{
    toolchain->lib_dir = own_path("../lib/recxl");
    /* The tool in hand gets a signal too, or is left to finish. Then the files can be removed. */
    interrupt_catch_unless_ignored();
    toolchain->temp_dir = temp_dir_create("recxl-cc", error);
    return toolchain->temp_dir != NULL;
}

void toolchain_close(struct toolchain *toolchain)
{
    for (size_t i = 0; i < toolchain->temp_files.count; i++) {
        unlink(toolchain->temp_files.items[i]);
    }
    if (toolchain->temp_dir != NULL) {
        rmdir(toolchain->temp_dir);
    }
    words_free(&toolchain->temp_files);
    free(toolchain->temp_dir);
    free(toolchain->lib_dir);
    interrupt_release_and_raise();
}

const char *toolchain_temp_file(struct toolchain *toolchain, const char *name)
{
    words_printf(&toolchain->temp_files, "%s/%zu-%s", toolchain->temp_dir,
                 toolchain->temp_files.count, name);
    return toolchain->temp_files.items[toolchain->temp_files.count - 1];
}

struct words clang_command(bool is_cxx)
{
    struct words command = {0};
    words_add(&command, is_cxx ? "clang++-19" : "clang-19");
    return command;
}

bool print_error(const char *format, ...)
{
    struct buffer text = {0};
    va_list args;
    va_start(args, format);
    buffer_vprintf(&text, format, args);
    va_end(args);
    fprintf(stderr, "%s: error: %s\n", program_invocation_short_name, buffer_text(&text));
    buffer_free(&text);
    return false;
}

bool tool_run(struct words *command, struct buffer *output)
{
    const char *tool = command->items[0];
    const struct process_io io = {STDIN_FILENO, output != NULL ? FD_CAPTURE : STDOUT_FILENO,
                                  output != NULL ? FD_CAPTURE : STDERR_FILENO};
    int status = interrupt_signal() == 0 ? process_run(command->items, io, output) : -1;
    if (status < 0 && interrupt_signal() == 0) {
        print_error("cannot run %s: %s; it comes with Debian's %s", tool, strerror(errno),
                    word_matches(tool, "clang*") ? "clang-19" : "binutils");
    } else if (WIFSIGNALED(status) && interrupt_signal() == 0) {
        print_error("%s died: %s", tool, strsignal(WTERMSIG(status)));
    }
    words_free(command);
    return status == 0;
}

bool file_write(const char *path, const struct buffer *text)
{
    FILE *file = fopen(path, "we");
    bool ok =
        file != NULL && (text->size == 0 || fwrite(text->bytes, 1, text->size, file) == text->size);
    ok = (file == NULL || fclose(file) == 0) && ok;
    return ok || print_error("cannot write %s: %s", path, strerror(errno));
}
