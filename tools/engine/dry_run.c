/*
 * The workload gets the body of a welcome on its standard input. On standard error it writes each
 * warning, and then any error, with a zero byte after it.
 */
#include "tools/engine/dry_run.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libnode/config/program.h"
#include "libtransport/folder.h"
#include "proto/control_codec.h"
#include "tools/common/process.h"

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

static bool take_answer(const struct launch *launch, struct buffer *answer, int wait_status,
                        struct error *error)
{
    error_set(error, "%s failed as it read its parameters", launch->program);
    const char *text = buffer_text(answer);
    for (const char *end = text + answer->size; text < end; text += strlen(text) + 1) {
        if (wait_status != 0 && text + strlen(text) + 1 >= end) {
            error_set(error, "%s", text);
        } else if (launch->listener->warning != NULL) {
            launch->listener->warning(launch->listener->context, text);
        }
    }
    if (WIFSIGNALED(wait_status)) {
        error_prefix(error, "%s: ", strsignal(WTERMSIG(wait_status)));
    }
    return wait_status == 0;
}

bool dry_run_workload(const struct launch *launch, struct error *error)
{
    char *const argv[] = {launch->program, PROGRAM_AS_DRY_RUN, NULL};
    struct buffer answer = {0};
    int input_fd = memfd_create("input", MFD_CLOEXEC);
    int status =
        input_fd >= 0 && write_input(launch->spec, input_fd)
            ? process_run(argv, (struct process_io){input_fd, FD_NULL, FD_CAPTURE}, &answer)
            : -1;
    bool ok = status >= 0 ? take_answer(launch, &answer, status, error)
                          : error_set(error, "cannot run %s: %s", launch->program, strerror(errno));
    close_if_open(input_fd);
    buffer_free(&answer);
    return ok;
}
