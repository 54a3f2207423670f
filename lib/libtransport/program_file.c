#include "libtransport/program_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "libtransport/folder.h"

/* Whatever links this file has the mark alone in it too, so a digit has to follow. */
static const char *find_version(const char *bytes, size_t size, const char *mark)
{
    const size_t length = strlen(mark);
    const char *end = bytes + size;
    for (const char *at = bytes; (at = memmem(at, (size_t)(end - at), mark, length)) != NULL;) {
        at += length;
        if (at < end && *at >= '0' && *at <= '9' && memchr(at, '\0', (size_t)(end - at)) != NULL) {
            return at;
        }
    }
    return NULL;
}

static bool inspect_bytes(const char *path, const char *bytes, size_t size,
                          struct program_file *file, struct error *error)
{
    const char *version = find_version(bytes, size, PROGRAM_MARK);
    file->has_runtime = version != NULL;
    if (version == NULL) {
        return error_set(error, "%s was not built by recxl-cc or recxl-c++", path);
    }
    if (strcmp(version, RUNTIME_VERSION) != 0) {
        return error_set(
            error, "%s was built by ReCXL %.40s, and this is " RUNTIME_VERSION "; link it again",
            path, version);
    }
    file->hash = XXH3_64bits(bytes, size);
    file->is_workload = find_version(bytes, size, WORKLOAD_MARK) != NULL;
    return true;
}

bool program_file_inspect(const char *path, struct program_file *file, struct error *error)
{
    *file = (struct program_file){0};
    struct stat about;
    if (stat(path, &about) != 0 || access(path, R_OK | X_OK) != 0) {
        return error_set(error, "cannot run %s: %s", path, strerror(errno));
    }
    if (!S_ISREG(about.st_mode) || about.st_size == 0) {
        return error_set(error, "cannot run %s: it is not a program", path);
    }
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    void *bytes = mmap(NULL, (size_t)about.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
    close_if_open(fd);
    if (bytes == MAP_FAILED) {
        return error_set(error, "cannot read %s: %s", path, strerror(errno));
    }
    bool ok = inspect_bytes(path, bytes, (size_t)about.st_size, file, error);
    munmap(bytes, (size_t)about.st_size);
    return ok;
}

/* A bare name that is not on PATH is taken for a file here. */
static struct formatted search_path(const char *name)
{
    const char *folders = strchr(name, '/') == NULL ? getenv("PATH") : NULL;
    while (folders != NULL && *folders != '\0') {
        size_t length = strcspn(folders, ":");
        struct formatted path = formatted("%.*s/%s", (int)length, folders, name);
        struct program_file file;
        program_file_inspect(path.text, &file, &(struct error){0});
        if (length > 0 && file.has_runtime) {
            return path;
        }
        folders += length + (folders[length] == ':');
    }
    return formatted("%s", name);
}

static bool check_options(char *const *argv, bool is_workload, const struct config *config,
                          const struct properties *properties, struct error *error)
{
    bool names_another = config->run.workload[0] != '\0' && !config_runs_program(config);
    if (is_workload) {
        return (!names_another && argv[1] == NULL) ||
               error_set(error,
                         "%s is a workload: it takes -p and -P, but no arguments and no --workload",
                         argv[0]);
    }
    return (!names_another && properties->count == 0 && config->run.ops == 0) ||
           error_set(error, "--workload, --ops, -p and -P are for built-in workloads, and "
                            "cannot go with a program");
}

bool program_file_choose(char *const *argv, struct config *config, struct properties *properties,
                         struct error *error)
{
    struct formatted found = search_path(argv[0]);
    struct program_file file;
    bool ok = program_file_inspect(found.text, &file, error) &&
              check_options(argv, file.is_workload, config, properties, error);
    char *path = ok ? realpath(found.text, NULL) : NULL;
    if (ok) {
        strcpy(config->run.workload, PROGRAM_WORKLOAD); /* NOLINT(*insecureAPI.strcpy): it fits */
        program_pack_parameters(properties);
        program_describe(properties, path != NULL ? path : found.text, file.hash, argv);
    }
    free(path);

    return ok;
}

bool program_file_verify(const char *path, const struct properties *properties,
                         struct program_file *file, struct error *error)
{
    return program_file_inspect(path, file, error) &&
           (program_has_hash(properties, file->hash) ||
            error_set(error, "%s is another binary than the one that this run is for", path));
}
