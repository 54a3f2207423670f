#include "tools/engine/run_dir.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "libnode/config/ini_file.h"
#include "libnode/config/program.h"
#include "libnode/config/text_file.h"
#include "libtransport/folder.h"
#include "switch_daemon/server/trace_file.h"

#define RUNS_DIR "runs"
#define OPEN_FOLDERS 8

static const char *const RUN_ENTRIES[] = {
    RESULT_FILE, ADDRESS_FILE, "journals",      "pids",      "logs",     CONFIG_FILE,
    OUTPUT_FILE, REPLAY_FILE,  PROPERTIES_FILE, ERRORS_FILE, TRACE_FILE,
};

char *run_dir_make_new(const char *workload, struct error *error)
{
    if (!folder_create(RUNS_DIR, "", error)) {
        return NULL;
    }
    char stamp[32];
    struct tm local;
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&now, &local));
    struct formatted path = formatted(RUNS_DIR "/%s-%s", stamp, workload);
    for (unsigned number = 2; mkdir(path.text, ACCESSPERMS) != 0; number++) {
        if (errno != EEXIST) {
            error_set(error, "cannot create %s: %s", path.text, strerror(errno));
            return NULL;
        }
        path = formatted(RUNS_DIR "/%s-%s-%u", stamp, workload, number);
    }
    return mem_strdup(path.text);
}

static char *without_final_slashes(const char *path)
{
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/') {
        length--;
    }
    return mem_printf("%.*s", (int)length, path);
}

static bool check_unused(const char *dir, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(RUN_ENTRIES); i++) {
        if (folder_has(dir, RUN_ENTRIES[i])) {
            return error_set(error,
                             "%s already holds a run's %s, which would be overwritten; remove the "
                             "folder or pass another --out",
                             dir, RUN_ENTRIES[i]);
        }
    }
    return true;
}

/* Of two runs that race for one folder, only one can create the file. */
static bool claim(const char *dir, struct error *error)
{
    int fd = folder_open(dir, OUTPUT_FILE, O_WRONLY | O_CREAT | O_EXCL, error);
    return fd >= 0 && close(fd) == 0;
}

char *run_dir_create(const char *wanted, const struct config *config, struct error *error)
{
    char *dir = wanted == NULL ? run_dir_make_new(config->run.workload, error)
                               : without_final_slashes(wanted);
    bool ok = dir != NULL && check_unused(dir, error) && folder_create(dir, "journals", error) &&
              claim(dir, error) &&
              ((config->run.engine == ENGINE_INPROC && !config_runs_program(config)) ||
               (folder_create(dir, "pids", error) && folder_create(dir, "logs", error)));
    if (!ok) {
        free(dir);
        return NULL;
    }
    return dir;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk)
{
    (void)about, (void)kind, (void)walk;
    return remove(path);
}

void run_dir_remove(const char *dir, const char *part)
{
    nftw(formatted("%s%s", dir, part).text, remove_entry, OPEN_FOLDERS,
         FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

bool run_dir_read(const char *dir, const char *name, struct buffer *text, struct error *error)
{
    return text_file_load(formatted("%s/%s", dir, name).text, text, error);
}

bool run_dir_load_inputs(const char *dir, struct options *options, struct error *error)
{
    return config_load_ini(&options->config, formatted("%s/" CONFIG_FILE, dir).text, error) &&
           properties_load(&options->properties, formatted("%s/" PROPERTIES_FILE, dir).text, error);
}

bool run_dir_address(const char *dir, struct formatted *address, struct error *error)
{
    struct buffer text = {0};
    bool ok = run_dir_read(dir, ADDRESS_FILE, &text, error);
    *address = formatted("%.*s", (int)strcspn(buffer_text(&text), "\n"), buffer_text(&text));
    buffer_free(&text);
    return ok;
}
